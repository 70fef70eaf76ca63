package datafit

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

func (f *multinomialFit) AddGramProduct(dst, v []float64) {
	for level := 1; level <= f.Margins; level++ {
		addGramProduct(f.variables(dst, level), f.Matrix, f.Weights, f.Weight, f.variables(v, level))
	}
}

func (f *multinomialFit) Lipschitz() float64 {
	return f.Weight * Multinomial{}.Traits().Curvature * squaredNorm(f.Matrix, f.Weights)
}

func (f *multinomialFit) Reweighted(weights []float64, weight float64) Fit {
	other := *f
	other.Weights, other.Weight = weights, weight
	return &other
}

func (f *multinomialFit) Mapped(columns func(matrix.Matrix) matrix.Matrix) Fit {
	other := *f
	other.Matrix = columns(f.Matrix)
	_, other.width = other.Matrix.Dims()
	return &other
}

// Recede has a row rise if another level gains on its own, and else fade if its own gains on another.
func (f *multinomialFit) Recede(direction []float64, tolerance float64) Recession {
	total := make([]float64, recessionFields)
	f.sum(total, direction, func(partial []float64, b *levelBlock, _ []float64) {
		var sum Recession
		rates, slack := b.chance, make([]float64, f.Margins+1)
		for i, weight := range b.weight {
			for level := 1; level <= f.Margins; level++ {
				slack[level] = tolerance * matrix.AbsRowDot(f.Matrix, b.from+i, f.variables(direction, level))
			}
			own, steepest, gains := int(f.Target[b.from+i]), 0.0, false
			for level := range slack {
				lead := rates[level*b.rows+i] - rates[own*b.rows+i]
				if math.Abs(lead) > slack[level]+slack[own] {
					steepest, gains = max(steepest, lead), gains || lead < 0
				}
			}
			sum.add(weight*steepest, gains && weight > 0)
		}
		sum.addTo(partial)
	})
	return recessionOf(total)
}

func (f *multinomialFit) Moved(x, step []float64, tolerance float64) float64 {
	count := []float64{0}
	f.sum(count, x, func(partial []float64, b *levelBlock, _ []float64) {
		f.multiply(b.rate, b, step)
		for i, weight := range b.weight {
			for k := i; weight > 0 && k < len(b.rate); k += b.rows {
				if moves(b.chance[k], b.rate[k], tolerance) {
					partial[0]++
					break
				}
			}
		}
	})
	return count[0]
}

func (f *multinomialFit) unscaled() *multinomialFit {
	other := *f
	other.Weight = 1
	return &other
}

func (f *multinomialFit) Totals(x []float64) (t Totals) {
	f.unscaled().eachRow(x, func(b *levelBlock, i int) {
		t.Rows++
		t.Weight += b.weight[i]
		t.Deviance += 2 * b.weight[i] * b.value[i]
		t.Pearson += b.weight[i] * math.Expm1(b.value[i])
	})
	return t
}

func (f *multinomialFit) AddInformation(dst, x []float64) { f.unscaled().addHessian(dst, x) }

func (f *multinomialFit) Scores(x []float64, visit func(row int, score []float64)) {
	score := make([]float64, len(x))
	f.unscaled().eachRow(x, func(b *levelBlock, i int) {
		clear(score)
		for level := 1; level <= f.Margins; level++ {
			f.Matrix.AddRow(f.variables(score, level), -b.of(b.slope, level)[i], b.from+i)
		}
		visit(b.from+i, score)
	})
}

// eachRow visits the rows of positive weight in order, each in a block that has been evaluated at x.
func (f *multinomialFit) eachRow(x []float64, visit func(b *levelBlock, i int)) {
	for from := 0; from < len(f.Target); from += chunkRows {
		b := f.block(from, min(from+chunkRows, len(f.Target)))
		f.multiply(b.chance, b, x)
		f.softmax(b)
		for i, weight := range b.weight {
			if weight > 0 {
				visit(b, i)
			}
		}
		levelBlocks.Put(b)
	}
}
