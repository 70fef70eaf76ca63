package capability

// Linear is a linear map L, applied without forming a matrix.
type Linear interface {
	Dims() (rows, cols int)
	// Apply sets dst to Lx.
	Apply(dst, x []float64)
	// AddAdjoint adds scale·Lᵀy to dst.
	AddAdjoint(dst []float64, scale float64, y []float64)
	// Norm returns ‖L‖₂.
	Norm() float64
	// Orthonormal reports whether L is square with LᵀL = I.
	Orthonormal() bool
}

// Differences is the [Linear] that takes the differences along each row of an image, and then
// those down its columns. A vector is one row.
type Differences interface {
	Grid() (height, width, channels int)
}
