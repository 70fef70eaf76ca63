package newton

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// jointFit is a model whose loss ties margins together. Its sums are in the data's variables, so it takes no centred rows.
type jointFit struct{ datafit.Fit }

// add adds the fit's answer, times factor, to sums, which are zeros and have square Hessians.
func (f jointFit) add(ctx context.Context, sums []float64, q *request, factor float64) {
	n := f.Size()
	answer := q.view(sums, n, n*n)
	for k, t := range answer.tallies {
		if ctx.Err() != nil {
			return
		}
		value := f.Expand(q.probes[k].x, datafit.Expansion{Gradient: t.gradient, Size: t.size, Hessian: t.hessian})
		t.head[sumSmoothed], t.head[sumExact], t.head[sumModel], t.head[sumVarying] = factor*value, factor*value, value, 1
		floats.Scale(factor, t.gradient)
		floats.Scale(factor, t.size)
		floats.Scale(factor, t.hessian)
	}
	for k, ray := range q.rays {
		far := f.Recede(q.frame.Uncentred(ray), grazing)
		answer.rays[k][rayWrong], answer.rays[k][rayGain] = far.Rising, far.Fading
		addFinalSlope(answer.rays[k], factor*far.Slope)
	}
}

func (f jointFit) addSpan(ctx context.Context, sums, x []float64, directions [][]float64) {
	k, gradient, product := len(directions), make([]float64, len(x)), make([]float64, len(x))
	sums[0] += f.Expand(x, datafit.Expansion{Gradient: gradient})
	for a := 0; a < k && ctx.Err() == nil; a++ {
		sums[1+a] += simd.Dot(gradient, directions[a])
		clear(product)
		f.AddHessianProduct(product, x, directions[a])
		for b := a; b < k; b++ {
			sums[1+k+a*k+b] += simd.Dot(product, directions[b])
		}
	}
}
