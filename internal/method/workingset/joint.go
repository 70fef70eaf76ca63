package workingset

import (
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// jointShare is a model whose loss ties margins together. Its steps touch only the columns that have
// a variable in the working set, or one that is not 0.
type jointShare struct {
	fit       datafit.Fit
	variables objective.Variables

	narrowed datafit.Fit
	storage  columnStorage
	// slots has the place in the working set of each of the narrowed fit's variables, or -1, and point their values.
	slots []int
	point []float64
}

func (s *jointShare) scan(total scanTotal, x []float64, _ smoothing) {
	n := len(x)
	e := datafit.Expansion{Gradient: make([]float64, n), Size: make([]float64, n), Diagonal: make([]float64, n)}
	total[headValue] += s.fit.Expand(x, e)
	for j := range n {
		fields := total.variable(j)
		fields[scanGradient] += e.Gradient[j]
		fields[scanSize] += e.Size[j]
		fields[scanCurvature] += e.Diagonal[j]
	}
}

func (s *jointShare) narrow(slot []int, x []float64) {
	width := s.variables.Width()
	var columns []int
	for c := range width {
		for j := c; j < len(x); j += width {
			if slot[j] >= 0 || x[j] != 0 {
				columns = append(columns, c)
				break
			}
		}
	}
	s.narrowed = s.fit.Mapped(func(a matrix.Matrix) matrix.Matrix { return s.storage.take(a, columns) })
	s.slots, s.point = s.slots[:0], s.point[:0]
	for first := 0; first < len(x); first += width {
		for _, c := range columns {
			s.slots, s.point = append(s.slots, slot[first+c]), append(s.point, x[first+c])
		}
	}
}

// pick sets the entries of dst that are in the working set to their values.
func (s *jointShare) pick(dst, values []float64) {
	for a, slot := range s.slots {
		if slot >= 0 {
			dst[a] = values[slot]
		}
	}
}

// spread adds the entries of own that are in the working set to their places in dst.
func (s *jointShare) spread(dst, own []float64) {
	for a, slot := range s.slots {
		if slot >= 0 {
			dst[slot] += own[a]
		}
	}
}

func (s *jointShare) step(total stepTotal, values []float64) {
	k, m := len(values), len(s.slots)
	s.pick(s.point, values)
	e := datafit.Expansion{Gradient: make([]float64, m)}
	withHessian := len(total) > stepLength(k, false)
	// Where most of the narrowed variables are fixed, products give the working set's rows for less.
	if withHessian && m > 0 && m <= 2*k*s.variables.Blocks() {
		e.Hessian = make([]float64, m*m)
	}
	total[0] += s.narrowed.Expand(s.point, e)
	s.spread(total[1:], e.Gradient)
	for a, i := range s.slots {
		if i < 0 || !withHessian {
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
			if s.slots[b] >= 0 {
				total.hessianRow(k, i)[s.slots[b]-i] += row[b]
			}
		}
	}
}

func (s *jointShare) multiply(products, vectors []float64, k int) {
	own, product := make([]float64, len(s.slots)), make([]float64, len(s.slots))
	for from := 0; from < len(vectors); from += k {
		s.pick(own, vectors[from:])
		clear(product)
		s.narrowed.AddHessianProduct(product, s.point, own)
		s.spread(products[from:], product)
	}
}

func (s *jointShare) follow(total rayTotal, _, ray []float64) {
	far := s.fit.Recede(ray, exactHarm)
	total[rayRises] += far.Rising
	total[rayGain] += far.Fading
}
