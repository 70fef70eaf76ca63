package matrix

// Bytes is about the memory that a matrix takes.
func Bytes(a Matrix) int {
	if sparse, isSparse := a.(*Sparse); isSparse {
		return 12*sparse.Stored() + 8*sparse.Rows
	}
	return 8 * a.Stored()
}
