package newton

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// chooseFrame centres the model's columns, if one of them is constant, and takes their sizes as units.
func (m *Method) chooseFrame() {
	n, model := m.problem.Variables.Count, m.problem.Model
	m.units = slices.Repeat([]float64{1}, n)
	if model == nil {
		return
	}
	var shift []float64
	for j, deviation := range model.Deviation {
		if deviation == 0 && model.Mean[j] != 0 && model.Loss.Traits().Shape != datafit.Joint {
			m.common.frame.Pivot, shift = j, make([]float64, n)
		}
	}
	for j, deviation := range model.Deviation {
		mean := model.Mean[j]
		if shift != nil && deviation > 0 {
			shift[j], mean = mean/model.Mean[m.common.frame.Pivot], 0
		}
		if mean != 0 || deviation > 0 {
			m.units[j] = math.Hypot(mean, deviation)
		}
	}
	m.setShift(shift)
}

// setShift also decides where the sites centre. Sums centred afterwards lose the square of mean/deviation
// in accuracy. Centring the rows first costs time, and much time where they are sparse.
func (m *Method) setShift(shift []float64) {
	farMean := 30.0
	if m.problem.Model.Sparse {
		farMean = 3000
	}
	m.common.frame.Shift, m.common.centreRows = shift, false
	for j, mean := range shift {
		m.common.centreRows = m.common.centreRows || math.Abs(mean)*m.units[m.common.frame.Pivot] > farMean*m.units[j]
	}
}

// rescale weighs the columns' means and deviations by the rows' curvatures, and begins again at the method's
// point if that changes a unit much. One far-out cell sets its column's plain mean and deviation, and centring
// by those leaves no digits to the other rows, even once that cell's row has no curvature left.
func (m *Method) rescale() bool {
	const staleUnit, maxRescales = 30, 20
	n, hessian, pivot := len(m.units), m.here.hessian, m.common.frame.Pivot
	shift, units, stale := slices.Clone(m.common.frame.Shift), slices.Clone(m.units), false
	curvature := m.local.Curvature(hessian)
	if shift == nil && m.radius > 0 {
		// With no intercept to measure by, all columns may have lost their curvature.
		curvature = max(curvature, m.gradientSize/m.radius)
	}
	for j, unit := range m.units {
		own := hessian[j*n+j]
		if shift != nil && m.problem.Model.Deviation[j] > 0 && hessian[pivot*n+pivot] > 0 {
			mean := hessian[j*n+pivot] / hessian[pivot*n+pivot]
			shift[j] += mean
			own = max(own-mean*hessian[j*n+pivot], rounding*own)
		}
		if own > 0 {
			units[j] = math.Sqrt(own / curvature)
		}
		stale = stale || staleUnit*units[j] < unit
	}
	if !stale || m.rescales == maxRescales {
		return false
	}
	// The pivot's unit is its column's constant, whatever the rows weigh.
	if shift != nil {
		for j := range units {
			units[j] = min(units[j]*m.units[pivot]/units[pivot], m.units[j])
		}
	}
	m.rescales, m.units, m.restart, m.step.X, m.flatRay = m.rescales+1, units, true, nil, nil
	if shift != nil {
		m.setShift(shift)
	}
	return true
}

// unitsFromCurvature takes the roots of the Hessian's diagonal, scaled to a geometric mean of 1.
func (m *Method) unitsFromCurvature() {
	n := len(m.units)
	hessian := slices.Clone(m.here.hessian)
	for i := range m.public {
		if m.public[i].HasHessian() {
			m.public[i].AddHessian(hessian, 1, m.here.x)
		}
	}
	logs, known := make([]float64, n), make([]float64, n)
	for j := range n {
		if hessian[j*n+j] > 0 {
			logs[j], known[j] = math.Log(hessian[j*n+j])/2, 1
		}
	}
	mean := simd.Dot(logs, known) / simd.Dot(known, known)
	for j := range n {
		if known[j] > 0 {
			m.units[j] = math.Exp(logs[j] - mean)
		}
	}
}
