package matrix

import "github.com/ringsolve/ringsolve/internal/numeric/simd"

// Sweeper steps a point along each row of a matrix in turn. The zero value is ready for one matrix.
//
// Dense rows go a group at a time. The margins of a group are taken at one point, and each is then
// corrected for the steps before it through the rows' inner products, which are computed once.
// That gives the same iterates, up to rounding, with one pass over the point for each group.
type Sweeper struct {
	groups       []groupProducts
	normsSquared []float64 // of the rows after the groups
}

// groupProducts is the lower triangle of a group's inner products, row by row.
type groupProducts [simd.Group * (simd.Group + 1) / 2]float64

// Move returns the multiple of row i to add to the point, given aᵢᵀx and ‖aᵢ‖².
type Move func(i int, margin, normSquared float64) float64

// Sweep adds move's multiple of each row of a to x, in order.
func (s *Sweeper) Sweep(x []float64, a Matrix, move Move) {
	if s.normsSquared == nil {
		s.prepare(a)
	}
	if len(s.groups) > 0 {
		s.sweepGroups(x, a.(*Dense), move)
	}
	for k, squared := range s.normsSquared {
		i := len(s.groups)*simd.Group + k
		scale := move(i, a.RowDot(i, x), squared)
		if scale != 0 {
			a.AddRow(x, scale, i)
		}
	}
}

func (s *Sweeper) prepare(a Matrix) {
	rows, _ := a.Dims()
	if dense, ok := a.(*Dense); ok {
		s.groups = make([]groupProducts, rows/simd.Group)
		for g := range s.groups {
			first, products := g*simd.Group, s.groups[g][:0]
			for i := first; i < first+simd.Group; i++ {
				for j := first; j <= i; j++ {
					products = append(products, dense.RowDot(i, dense.Row(j)))
				}
			}
		}
	}
	s.normsSquared = make([]float64, rows-len(s.groups)*simd.Group)
	for k := range s.normsSquared {
		s.normsSquared[k] = a.RowNormSquared(len(s.groups)*simd.Group + k)
	}
}

func (s *Sweeper) sweepGroups(x []float64, a *Dense, move Move) {
	var y [simd.Group]float64 // margins, then moves
	a.MulRows(y[:], 0, x)
	for g := range s.groups {
		i, p := g*simd.Group, &s.groups[g]
		y[0] = move(i, y[0], p[0])
		y[1] = move(i+1, y[1]+y[0]*p[1], p[2])
		y[2] = move(i+2, y[2]+y[0]*p[3]+y[1]*p[4], p[5])
		y[3] = move(i+3, y[3]+y[0]*p[6]+y[1]*p[7]+y[2]*p[8], p[9])
		if g+1 < len(s.groups) {
			simd.Advance(x[:a.Cols], a.Data[i*a.Cols:], a.Cols, &y)
		} else {
			a.AddRows(x, i, y[:])
		}
	}
}
