package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// system solves Newton's equations Hu + Eᵀv = b and Eu = −e. Both e and v have the form that [equations] gives them.
type system interface {
	// factor takes H, as a row-major square's upper triangle or as a diagonal, and may overwrite it.
	factor(h []float64)
	solve(b, e []float64) (u, v []float64)
}

// leastRank is the squared distance of a unit column from the span of others below which it counts as in that span.
// It stands a few hundred roundings above 0.
const leastRank = 1e-13

// nullSpace is the null-space method, with a basis by variable reduction (Nocedal and Wright, section 16.2).
// It knows the equations only by G = EᵀE, which has their null space. So they hold exactly, need no
// penalty beside which H would be lost, and may depend on each other.
type nullSpace struct {
	// unit scales the variables so that G has ones on its diagonal. All the matrices are in those units.
	unit []float64
	// first is the tableau of G's pivoted Cholesky factor, and root that factor for its basic variables.
	first tableau
	root  []float64

	current             tableau
	h, reduced, scratch []float64
}

// newNullSpace takes the upper triangle of G, which it overwrites, the number of equations, and the columns' scales.
func newNullSpace(gram []float64, equations int, column []float64) *nullSpace {
	n := len(column)
	s := &nullSpace{unit: slices.Clone(column)}
	order, rank := make([]int, n), 0
	for j := range n {
		if order[j] = j; equations > 0 && gram[j*n+j] > 0 {
			s.unit[j] = 1 / math.Sqrt(gram[j*n+j])
		}
	}
	if equations > 0 && floats.Max(gram) > 0 {
		s.rescale(gram)
		_, rank, _ = lapack64.Pstrf(blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: gram}, order, leastRank, make([]float64, 2*n))
		rank = min(rank, equations)
	}
	free := n - rank
	s.first = tableau{basic: order[:rank], free: order[rank:], entries: make([]float64, rank*free)}
	s.root, s.reduced, s.scratch = make([]float64, rank*rank), make([]float64, free*free), make([]float64, rank*free)
	for i := rank - 1; i >= 0; i-- {
		row := s.first.row(i)
		copy(row, gram[i*n+rank:(i+1)*n])
		for l := i; l < rank; l++ {
			if s.root[l*rank+i] = gram[i*n+l]; l > i && gram[i*n+l] != 0 {
				simd.Axpy(row, -gram[i*n+l], s.first.row(l))
			}
		}
		floats.Scale(1/gram[i*n+i], row)
	}
	s.first.dropNoise()
	return s
}

func (s *nullSpace) rank() int { return len(s.first.basic) }

func (s *nullSpace) rescale(upper []float64) {
	n := len(s.unit)
	for j, unit := range s.unit {
		row := upper[j*n+j : (j+1)*n]
		floats.Mul(row, s.unit[j:])
		floats.Scale(unit, row)
	}
}

func (s *nullSpace) factor(h []float64) {
	n := len(s.unit)
	s.rescale(h)
	simd.Symmetrise(h, n)
	yield := make([]float64, n)
	for j := range yield {
		yield[j] = 1 / math.Sqrt(h[j*n+j])
	}
	s.h = h
	s.current.copyFrom(&s.first)
	s.current.favour(yield)
	s.current.reduce(s.reduced, h, s.scratch)
	// What rounding may have taken from a pivot is put back, so that none is too small.
	k, sizes := len(s.current.free), pick(yield, s.current.free)
	for j, y := range sizes {
		sizes[j] = 1 / (y * y)
	}
	for i, b := range s.current.basic {
		simd.AddSquares(sizes, h[b*n+b], s.current.row(i))
	}
	for j, size := range sizes {
		s.reduced[j*k+j] = max(s.reduced[j*k+j], 0) + pivotShare*size
	}
	simd.Cholesky(s.reduced, k)
}

func pick(v []float64, places []int) []float64 {
	picked := make([]float64, len(places))
	for k, j := range places {
		picked[k] = v[j]
	}
	return picked
}

// invert returns a w with Gw = g, for a g in G's range.
func (s *nullSpace) invert(g []float64) []float64 {
	basic, w := pick(g, s.first.basic), make([]float64, len(g))
	simd.CholeskySolve(basic, s.root)
	for i, j := range s.first.basic {
		w[j] = basic[i]
	}
	return w
}

// fit returns a move that removes all that any move can of the equations' residual e.
func (s *nullSpace) fit(e []float64) []float64 {
	u := s.invert(floats.MulTo(make([]float64, len(e)), e, s.unit))
	floats.Mul(u, s.unit)
	floats.Scale(-1, u)
	return u
}

func (s *nullSpace) solve(b, e []float64) (u, v []float64) {
	n, t := len(b), &s.current
	u = s.fit(e)
	floats.Div(u, s.unit)
	move := pick(u, t.free)
	floats.Scale(-1, move)
	t.addMove(u, move)

	rest := make([]float64, n)
	findRest := func() {
		simd.MulRows(rest, s.h, n, u)
		for j, unit := range s.unit {
			rest[j] = unit*b[j] - rest[j]
		}
	}
	findRest()
	t.reduceRow(move, rest, 0)
	simd.CholeskySolve(move, s.reduced)
	t.addMove(u, move)

	// The basic variables' entries have the least rounding, so they alone decide the multipliers.
	findRest()
	clear(move)
	for i, j := range t.basic {
		simd.Axpy(move, rest[j], t.row(i))
	}
	for k, j := range t.free {
		rest[j] = move[k]
	}
	v = s.invert(rest)
	floats.Mul(u, s.unit)
	floats.Mul(v, s.unit)
	return u, v
}
