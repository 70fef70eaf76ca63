package component

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// L2 returns weight·‖x − center‖₂, which is [Proximable]. A nil center is 0.
func L2(weight float64, center []float64) (Term, error) {
	if err := checkCentred(weight, center); err != nil {
		return nil, err
	}
	return catalogued(&l2{centredNorm: centredNorm{weight: weight, center: vectorOf(center)}})
}

// centredNorm is what the norms that do not separate have in common.
type centredNorm struct {
	nonSmooth
	weight float64
	center vector
}

func (f *centredNorm) Size() int { return len(f.center.values) }

func (f *centredNorm) Minimisers() (capability.Set, error) {
	return unlessWeightless(f.weight, &box{f.center, f.center}), nil
}

type l2 struct {
	centredNorm
	work scratch
}

func (f *l2) Value(x []float64) float64 { return f.weight * norm(f.work.offset(x, f.center)) }

func (f *l2) Prox(x []float64, step float64) {
	reach := step * f.weight
	if reach == 0 {
		return
	}
	f.center.addTo(x, -1)
	length := norm(x)
	if length <= reach {
		clear(x)
	} else {
		floats.Scale(1-reach/length, x)
	}
	f.center.addTo(x, 1)
}

func (f *l2) InMetric() capability.MetricProx { return f.metricProx }

func (f *l2) metricProx(x, steps []float64) {
	if f.weight == 0 {
		return
	}
	work := f.work.take(2 * len(x))
	offset := work[:copy(work, x)]
	f.center.addTo(offset, -1)
	lambda := secular(offset, steps, f.weight, work[len(x):])
	// Each entry is found from the nearer end, so that a short step keeps the digits of a small entry.
	for j, step := range steps {
		if step < lambda {
			x[j] -= offset[j] * step / (step + lambda)
		} else {
			x[j] = f.center.at(j) + offset[j]*lambda/(step+lambda)
		}
	}
}

func (f *l2) proxJacobian(x []float64, step float64) capability.LowRank {
	// The prox is what the projection on the dual ball leaves over.
	dual := ball{center: f.center, radius: step * f.weight}
	return dual.projectionJacobian(x, 0).Blend(1, -1)
}

func (*l2) Form() capability.Form { return capability.Form{} }

func (f *l2) Recession() capability.Recession {
	return func(rates, _ []float64) float64 { return f.weight * norm(rates) }
}

func (f *l2) Jacobian() capability.Jacobian { return f.proxJacobian }
