package component

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Distance returns weight·dist(x, set), which is [Proximable].
func Distance(weight float64, set Set) (Term, error) {
	if err := checkSet(weight, set); err != nil {
		return nil, err
	}
	return catalogued(&distance{nearSet: nearSet{weight: weight, set: capability.OfSet(set)}})
}

type distance struct {
	nearSet
	nonSmooth
	gap, steps scratch
}

func (f *distance) Value(x []float64) float64 { return f.weight * norm(f.excess(x)) }

func (f *distance) Prox(x []float64, step float64) {
	point := f.nearest(x)
	gap := floats.SubTo(f.gap.take(len(x)), point, x)
	length, reach := norm(gap), step*f.weight
	if length > reach {
		simd.Axpy(x, reach/length, gap)
	} else {
		copy(x, point)
	}
}

// InMetric uses that the prox is that of dist²/(2λ), for the λ at which that has a gradient of norm weight.
func (f *distance) InMetric() capability.MetricProx {
	project := f.set.InMetric()
	if project == nil {
		return nil
	}
	return func(x, steps []float64) {
		if f.weight == 0 {
			return
		}
		longer, gradient := f.steps.take(len(x)), f.gap.take(len(x))
		gentle := func(lambda float64) bool {
			for j, step := range steps {
				longer[j] = step + lambda
			}
			project(f.work.copyOf(x), longer)
			floats.Div(floats.SubTo(gradient, x, f.work[:len(x)]), longer)
			return norm(gradient) <= f.weight
		}
		lambda := bisect(norm(f.excess(x))/f.weight, gentle)
		gentle(lambda)
		for j, step := range steps {
			x[j] = shrinkTowards(x[j], f.work[j], step/lambda)
		}
	}
}

func (*distance) Form() capability.Form { return capability.Form{} }

func (f *distance) Recession() capability.Recession {
	return func(rates, slack []float64) float64 { return f.weight * f.set.Recede(rates, slack) }
}

func (f *distance) Jacobian() capability.Jacobian {
	projection := f.set.Jacobian()
	if projection == nil {
		return nil
	}
	return func(x []float64, step float64) capability.LowRank {
		excess := f.excess(x)
		length, reach := norm(excess), step*f.weight
		switch {
		case reach == 0:
			return multiple(1, len(x))
		case length <= reach:
			return projection(x, step)
		}
		share := reach / length
		return projection(x, step).Blend(1-share, share).Plus(share, direction(excess, length))
	}
}
