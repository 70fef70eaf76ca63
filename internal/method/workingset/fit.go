package workingset

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// fitShare is a loss on data. Its steps touch only the columns that have a variable in the working set, or one that is not 0.
type fitShare struct {
	part *objective.Part
	fit  datafit.Fit
	// variables has the problem's index of each of the fit's, which come in blocks with one for each column.
	variables []int
	blocks    int
	// kinks is nil for a smooth loss. Otherwise fit is its smoothed rows.
	kinks *kinkedRows
	// floorShare is the relative move of a margin whose effect counts towards the size of its slope.
	floorShare float64

	narrowed datafit.Fit
	storage  columnStorage
	// slots has the place in the working set of each of the narrowed fit's variables, or -1, and point their values.
	slots       []int
	point, sums []float64
}

func newFitShare(part *objective.Part, n, blocks int) *fitShare {
	s := &fitShare{part: part, fit: part.Form().Fit, variables: variablesOf(part, n), blocks: blocks}
	switch rows, ok := s.fit.(*datafit.Rows); {
	case !ok:
	case !rows.Loss.Traits().Smooth():
		overAll, _ := part.LossRows(n)
		s.kinks, s.fit = smoothed(*rows, overAll)
	case math.IsInf(rows.Loss.Traits().Curvature, 1):
		// One far-out count can have all the curvature. With no Newton step to show more, it may excuse little but rounding.
		s.floorShare = certificate.CurvatureShare / 100
	default:
		s.floorShare = certificate.CurvatureShare
	}
	return s
}

func (s *fitShare) scan(q *scanRound) {
	s.point = gather(s.point, q.proposal.X, s.variables)
	x := s.point
	if s.kinks != nil {
		s.kinks.adopt(q, x)
	}
	rows, ok := s.fit.(*datafit.Rows)
	if !ok {
		e := datafit.Expansion{Gradient: zeros(nil, len(x)), Size: zeros(nil, len(x)), Diagonal: zeros(nil, len(x))}
		q.value, q.faded = q.value+s.fit.Expand(x, e), true
		for c, j := range s.variables {
			q.add(j, e.Gradient[c], e.Size[c]+certificate.CurvatureShare*e.Diagonal[c]*math.Abs(x[c]), e.Diagonal[c])
		}
		return
	}
	// The value and the count of faded rows come first.
	s.sums = zeros(s.sums, 2+scanFields*len(x))
	matrix.SumBlocks(s.sums, rows.Matrix, x, func(partial []float64, b matrix.Block) {
		partial[0] += rows.Evaluate(b.From, b.Slope, b.Curve, b.Margin)
		for k, z := range b.Margin {
			floor, standIn := s.allowances(rows, b.From+k, z, b.Slope[k], b.Curve[k])
			if b.Curve[k] < certificate.FadedCurvature*rows.WeightOf(b.From+k) {
				partial[1]++
			}
			addScanned(partial[2:], rows.Matrix, b.From+k, b.Slope[k], math.Abs(b.Slope[k])+floor, b.Curve[k]+standIn)
		}
	})
	q.value, q.faded = q.value+s.sums[0], q.faded || s.sums[1] > 0 && rows.Loss.Traits().MaySeparate()
	for c, j := range s.variables {
		f := s.sums[2+scanFields*c:]
		q.add(j, f[scanGradient], f[scanSize], f[scanCurvature])
	}
}

// allowances returns what a row's slope counts for beyond its size, and a curvature that
// stands in for the one that it may soon meet where it is straight: a little of the secant to its target.
func (s *fitShare) allowances(rows *datafit.Rows, i int, z, slope, curve float64) (floor, standIn float64) {
	const secantShare = 0.01
	if s.kinks != nil {
		return s.kinks.allowances(i, z, slope)
	}
	if size := math.Abs(slope); size > 0 {
		standIn = secantShare * size / (math.Abs(rows.Margin(i, z)-rows.Target[i]) + size/rows.WeightOf(i))
	}
	return s.floorShare * curve * math.Abs(z), standIn
}

func addScanned(fields []float64, a matrix.Matrix, i int, slope, size, curve float64) {
	add := func(c int, v float64) {
		f := (*[scanFields]float64)(fields[scanFields*c:])
		f[scanGradient] += slope * v
		f[scanSize] += size * math.Abs(v)
		f[scanCurvature] += curve * v * v
	}
	switch a := a.(type) {
	case *matrix.Dense:
		for c, v := range a.Row(i) {
			add(c, v)
		}
	case *matrix.Sparse:
		index, value := a.Row(i)
		for k, c := range index {
			add(int(c), value[k])
		}
	}
}

func (s *fitShare) certify(tally *certificate.Tally) {
	if s.kinks != nil {
		tally.AddLoss(s.kinks.overAll, s.kinks.slopes)
	} else {
		tally.AddSmooth(s.part)
	}
}

func (s *fitShare) narrow(slot []int, x []float64) {
	width := len(s.variables) / s.blocks
	var columns []int
	for c := range width {
		for a := c; a < len(s.variables); a += width {
			if j := s.variables[a]; slot[j] >= 0 || x[j] != 0 || a == 0 {
				columns = append(columns, c)
				break
			}
		}
	}
	s.narrowed = s.fit.Mapped(func(a matrix.Matrix) matrix.Matrix { return s.storage.take(a, columns) })
	s.slots, s.point = s.slots[:0], s.point[:0]
	for first := 0; first < len(s.variables); first += width {
		for _, c := range columns {
			j := s.variables[first+c]
			s.slots, s.point = append(s.slots, slot[j]), append(s.point, x[j])
		}
	}
}

func (s *fitShare) step(q *stepRound) {
	m := len(s.slots)
	pick(s.point, q.values, s.slots)
	s.sums = zeros(s.sums, m)
	e := datafit.Expansion{Gradient: s.sums}
	// Where most of the narrowed variables are fixed, products give the working set's rows for less.
	if q.withHessian && m <= 2*q.k*s.blocks {
		e.Hessian = zeros(nil, m*m)
	}
	q.value += s.narrowed.Expand(s.point, e)
	spread(q.gradient, e.Gradient, s.slots)
	for a, i := range s.slots {
		if i < 0 || !q.withHessian {
			continue
		}
		var row []float64
		if e.Hessian != nil {
			row = e.Hessian[a*m : (a+1)*m]
		} else {
			unit := make([]float64, m)
			unit[a], row = 1, make([]float64, m)
			s.narrowed.AddHessianProduct(row, s.point, unit)
		}
		for b := a; b < m; b++ {
			if low, high := min(i, s.slots[b]), max(i, s.slots[b]); low >= 0 {
				q.hessianRow(low)[high-low] += row[b]
			}
		}
	}
}

func (s *fitShare) multiply(q *productsRound) {
	own := make([]float64, len(s.slots))
	for from := 0; from < len(q.vectors); from += q.k {
		pick(own, q.vectors[from:], s.slots)
		s.sums = zeros(s.sums, len(own))
		s.narrowed.AddHessianProduct(s.sums, s.point, own)
		spread(q.products[from:], s.sums, s.slots)
	}
}
