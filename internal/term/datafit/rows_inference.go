package datafit

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Totals implements [Fit].
func (r *Rows) Totals(x []float64) Totals {
	family, binary := r.Loss.Family(), r.Loss.Traits().Target == Binary
	return sumTotals(r.Matrix, x, func(t *Totals, b matrix.Block) {
		for k, product := range b.Margin {
			i := b.From + k
			weight, trials := entry(r.Weights, i, 1), entry(r.Trials, i, 1)
			if weight == 0 {
				continue
			}
			z, target := r.Margin(i, product), r.Target[i]
			t.Rows++
			t.Weight += weight
			if binary {
				t.Events += math.Round(target * trials)
			}
			if family == nil {
				continue
			}
			deviance := family.Deviance(z, target)
			t.Deviance += weight * deviance
			t.Saturated += family.Saturated(target, weight, trials)
			if binary && r.Trials == nil {
				// The weight is then the row's number of trials, which R's logLik rounds.
				t.Saturated += (weight - math.RoundToEven(weight)) * deviance / 2
			}
			residual := target - r.Loss.Mean(z)
			if residual != 0 {
				t.Pearson += weight * residual * residual / family.Variance(z)
			}
		}
	})
}

func sumTotals(a matrix.Matrix, x []float64, visit func(*Totals, matrix.Block)) (total Totals) {
	sums := make([]float64, len(total.Fields()))
	matrix.SumBlocks(sums, a, x, func(partial []float64, b matrix.Block) {
		var t Totals
		visit(&t, b)
		for k, field := range t.Fields() {
			partial[k] += *field
		}
	})
	for k, field := range total.Fields() {
		*field = sums[k]
	}
	return total
}

// AddInformation implements [Fit].
func (r *Rows) AddInformation(dst, x []float64) {
	family := r.Loss.Family()
	matrix.SumGramBlocks(dst, r.Matrix, x, func(partial []float64, b matrix.Block) {
		for k, product := range b.Margin {
			b.Curve[k] = 0
			if weight := entry(r.Weights, b.From+k, 1); weight > 0 {
				b.Curve[k] = weight * family.Information(r.Margin(b.From+k, product))
			}
		}
		r.Matrix.AddGram(partial, b.From, b.Curve, nil)
	})
}

// Scores implements [Fit].
func (r *Rows) Scores(x []float64, visit func(row int, score []float64)) {
	score := make([]float64, len(x))
	for i, target := range r.Target {
		if weight := entry(r.Weights, i, 1); weight > 0 {
			clear(score)
			r.Matrix.AddRow(score, -weight*r.Loss.Slope(r.Margin(i, r.Matrix.RowDot(i, x)), target), i)
			visit(i, score)
		}
	}
}
