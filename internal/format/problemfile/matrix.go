package problemfile

import (
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// matrix returns the key's matrix, with a column for each entry of the term's argument, or nil after a fault.
func (s *scope) matrix(key string) matrix.Matrix {
	node := s.node.Get(key)
	m := s.readMatrix(node, key)
	if m == nil {
		return nil
	}
	if rows, cols := m.Dims(); cols != s.space.size {
		fix := "give it that many, or name its variables under over"
		if rows == s.space.size {
			fix = "it has that many rows: is it transposed?"
		}
		s.At(node.At, "%s has %s, and needs %d: one for each %s", key, count(cols, "column", "columns"), s.space.size, s.space.each).WithFix("%s", fix)
		return nil
	}
	switch m := m.(type) {
	case *matrix.Dense:
		s.note(m.Data...)
	case *matrix.Sparse:
		noteIndices(s.builder, m.Start)
		noteIndices(s.builder, m.Index)
		s.note(m.Value...)
	}
	return m
}

func (b *builder) readMatrix(node *yamltree.Node, key string) matrix.Matrix {
	if node.Kind() == yamltree.Scalar {
		m, err := dataset.ReadMatrixWithin(resolve(node), b.room)
		if b.unread(node, err); err != nil {
			return nil
		}
		b.take(matrix.Bytes(m))
		return m
	}
	rows := node.Items()
	m := &matrix.Dense{Rows: len(rows), Cols: len(rows[0].Items())}
	for i, row := range rows {
		if length := len(row.Items()); length != m.Cols {
			b.At(row.At, "row %d of %s has %s, and row 1 has %d", i+1, key, count(length, "entry", "entries"), m.Cols).
				WithFix("give every row the same length")
			return nil
		}
		m.Data = append(m.Data, numbers(row)...)
	}
	return m
}

func (s *scope) squareMatrix() matrix.Matrix {
	m := s.matrix("matrix")
	if m == nil {
		return nil
	}
	if rows, cols := m.Dims(); rows != cols {
		s.At(s.node.Get("matrix").At, "matrix is %d × %d, and must be square", rows, cols).WithFix("give it a row for each %s", s.space.each)
	}
	return m
}

// equations returns the term's matrix, and its target, which may be nil.
func (s *scope) equations() (matrix.Matrix, []float64) {
	m := s.matrix("matrix")
	if m == nil {
		return nil, nil
	}
	rows, _ := m.Dims()
	return m, s.readVector(s.node.Get("target"), "target", space{size: rows, each: "row of the matrix"}, anyFinite)
}
