package capability

import "github.com/ringsolve/ringsolve/internal/numeric/matrix"

// Polyhedron is a set lower ≤ Ax ≤ upper, with its rows as they were written.
type Polyhedron interface {
	// Inequalities returns the rows for an argument of the given length.
	Inequalities(size int) (a matrix.Matrix, lower, upper []float64)
}

// MaxNorm is the term weight·maxⱼ |xⱼ − centre[j]|. A nil centre is 0.
type MaxNorm interface {
	MaxNorm() (weight float64, centre []float64)
}

// L1Ball is the set ‖x − centre‖₁ ≤ radius. A nil centre is 0.
type L1Ball interface {
	L1Ball() (radius float64, centre []float64)
}
