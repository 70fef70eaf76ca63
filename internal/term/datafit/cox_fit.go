package datafit

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

func (f *coxFit) at(x []float64) *riskSets {
	return f.riskSets(func(products []float64) { matrix.MulVec(products, f.matrix, x) })
}

func (f *coxFit) Expand(x []float64, e Expansion) float64 {
	r := f.at(x)
	defer r.release()
	if e.Gradient != nil || e.Size != nil {
		r.differentiate()
	}
	if e.Gradient != nil {
		matrix.AddMulTrans(e.Gradient, f.matrix, r.slope)
	}
	if e.Size != nil {
		matrix.AddAbsRows(e.Size, f.matrix, 0, r.size)
	}
	if e.Diagonal != nil {
		r.addDiagonal(e.Diagonal)
	}
	if e.Hessian != nil {
		r.addHessian(e.Hessian, f.weight)
	}
	return f.weight * r.value
}

func (f *coxFit) AtProducts(slope, products []float64) float64 {
	r := f.riskSets(func(sorted []float64) {
		for k, i := range f.order {
			sorted[k] = products[i]
		}
	})
	defer r.release()
	if slope != nil {
		r.differentiate()
		for k, i := range f.order {
			slope[i] = r.slope[k]
		}
	}
	return f.weight * r.value
}

func (f *coxFit) AddHessianProduct(dst, x, v []float64) {
	r := f.at(x)
	defer r.release()
	matrix.MulVec(r.size, f.matrix, v)
	r.centre(r.slope, r.size)
	floats.Scale(f.weight, r.slope)
	matrix.AddMulTrans(dst, f.matrix, r.slope)
}

func (r *riskSets) addHessian(dst []float64, scale float64) {
	gram := simd.StartGram(dst, r.Size(), nil)
	r.scatter(func(weight float64, deviation []float64) { gram.Add(scale*weight, deviation) })
	gram.Finish()
}

func (r *riskSets) addDiagonal(dst []float64) {
	if _, dense := r.matrix.(*matrix.Dense); dense {
		r.scatter(func(weight float64, deviation []float64) { simd.AddSquares(dst, r.weight*weight, deviation) })
		return
	}
	// Taking the sets' means out would fill the rows in.
	r.exposures(r.size)
	floats.Scale(r.weight, r.size)
	matrix.AddColumnSquares(dst, r.matrix, r.size)
}

// scatter gives the Hessian as Σ weight·deviation·deviationᵀ, with at most one term a row. Each risk set adds
// a covariance, which West's (1979) update builds from the deviations of the rows from the running mean as they join.
// No weight is negative, so nothing cancels however unequal the risks are.
func (r *riskSets) scatter(visit func(weight float64, deviation []float64)) {
	n := r.Size()
	rest, tied := runningMean{mean: make([]float64, n)}, runningMean{mean: make([]float64, n)}
	deviation, filled := make([]float64, n), make([]float64, n)
	row := func(i int) []float64 {
		if dense, ok := r.matrix.(*matrix.Dense); ok {
			return dense.Row(i)
		}
		clear(filled)
		r.matrix.AddRow(filled, 1, i)
		return filled
	}
	emit := func(weight float64) {
		if weight != 0 {
			visit(weight, deviation)
		}
	}
	for g, t := range r.times {
		s := &r.sets[g]
		rest.total, tied.total = rest.total*s.decay, 0
		for i := t.from; i < t.events; i++ {
			emit(rest.join(deviation, r.risk[i], row(i)) * (s.earlier + s.hazard))
		}
		for i := t.events; i < t.to; i++ {
			emit(tied.join(deviation, r.risk[i], row(i)) * (s.earlier + s.ownHazard))
		}
		between := 0.0
		s.terms(func(weight, share, denominator float64) {
			between += weight * (s.rest / denominator) * (share * s.tied / denominator)
		})
		emit(rest.join(deviation, tied.total, tied.mean)*s.earlier + between)
	}
}

// runningMean is the weighted mean of the rows that have joined.
type runningMean struct {
	mean  []float64
	total float64
}

// join adds a row, and returns the weight with which its deviation from the mean before adds to the scatter.
func (m *runningMean) join(deviation []float64, weight float64, row []float64) float64 {
	before := m.total
	m.total += weight
	switch {
	case weight == 0:
		return 0
	case before == 0:
		copy(m.mean, row)
		return 0
	}
	keep, take := before/m.total, weight/m.total
	floats.SubTo(deviation, row, m.mean)
	// Stepping from the heavier of the two keeps the digits where the other is far out.
	if take <= keep {
		simd.Axpy(m.mean, take, deviation)
	} else {
		floats.AddScaledTo(m.mean, row, -keep, deviation)
	}
	return weight * keep
}

func (f *coxFit) Totals(x []float64) Totals {
	r := f.at(x)
	defer r.release()
	t := Totals{Deviance: 2 * r.value}
	for i := range f.order {
		if weight := entry(f.weights, i, 1); weight > 0 {
			t.Rows, t.Weight = t.Rows+1, t.Weight+weight
		}
	}
	for g := range r.sets {
		t.Events += r.sets[g].count
	}
	return t
}

func (f *coxFit) AddInformation(dst, x []float64) {
	r := f.at(x)
	defer r.release()
	r.addHessian(dst, 1)
}

// Scores are the score residuals of Lin and Wei (1989), with Efron's terms as in Therneau and Grambsch (2000).
func (f *coxFit) Scores(x []float64, visit func(row int, score []float64)) {
	r := f.at(x)
	defer r.release()
	scores := matrix.Dense{Rows: len(f.order), Cols: len(x), Data: make([]float64, len(f.order)*len(x))}
	column, exposed := r.size, r.slope
	for j := range x {
		for i := range column {
			column[i] = f.matrix.At(i, j)
		}
		means := r.centre(exposed, column)
		for g, t := range f.times {
			for i := t.from; i < t.to; i++ {
				scores.Row(i)[j] = -exposed[i]
				if i >= t.events {
					scores.Row(i)[j] += entry(f.weights, i, 1) * (column[i] - means[g])
				}
			}
		}
	}
	for k, i := range f.order {
		if entry(f.weights, k, 1) > 0 {
			visit(int(i), scores.Row(k))
		}
	}
}
