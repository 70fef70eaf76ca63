package component

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// LInf returns weight·maxⱼ |xⱼ − center[j]|, which is [Proximable]. A nil center is 0.
func LInf(weight float64, center []float64) (Term, error) {
	if err := checkCentred(weight, center); err != nil {
		return nil, err
	}
	f := &lInf{centredNorm: centredNorm{weight: weight, center: vectorOf(center)}}
	f.form = capability.Norm{Weight: weight, Centre: f.center.values}
	return catalogued(f)
}

type lInf struct {
	centredNorm
	form        capability.Norm
	work, rates scratch
}

func (f *lInf) Value(x []float64) float64 {
	return f.weight * floats.Norm(f.work.offset(x, f.center), math.Inf(1))
}

func (f *lInf) Prox(x []float64, step float64) { f.clip(x, vector{fill: 1}, step*f.weight) }

func (f *lInf) InMetric() capability.MetricProx {
	return func(x, steps []float64) {
		rates := f.rates.take(len(x))
		for j, step := range steps {
			rates[j] = 1 / step
		}
		f.clip(x, vector{values: rates}, f.weight)
	}
}

// clip cuts x − center down to the level at which the cuts, each times its rate, add up to total.
func (f *lInf) clip(x []float64, rates vector, total float64) {
	if total == 0 || len(x) == 0 {
		return
	}
	sizes := f.work.offset(x, f.center)
	for j, d := range sizes {
		sizes[j] = math.Abs(d) * rates.at(j)
	}
	level := 0.0
	if floats.Sum(sizes) > total {
		level = max(0, waterFill(sizes, rates, total))
	}
	for j, v := range x {
		x[j] = min(max(v, f.center.at(j)-level), f.center.at(j)+level)
	}
}

func (f *lInf) proxJacobian(x []float64, step float64) capability.LowRank {
	// The prox is what the projection on the dual ball leaves over.
	dual := l1Ball{center: f.center, radius: step * f.weight}
	return dual.projectionJacobian(x, 0).Blend(1, -1)
}

func (f *lInf) Form() capability.Form { return capability.Form{MaxNorm: &f.form} }

func (f *lInf) Recession() capability.Recession {
	return func(rates, _ []float64) float64 { return f.weight * floats.Norm(rates, math.Inf(1)) }
}

func (f *lInf) Jacobian() capability.Jacobian { return f.proxJacobian }
