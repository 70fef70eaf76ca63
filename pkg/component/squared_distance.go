package component

import "github.com/ringsolve/ringsolve/internal/term/capability"

// SquaredDistance returns (weight/2)·dist²(x, set), which is [Smooth] and [Proximable].
func SquaredDistance(weight float64, set Set) (Term, error) {
	if err := checkSet(weight, set); err != nil {
		return nil, err
	}
	inner, err := Indicator(set)
	if err != nil {
		return nil, err
	}
	// This is the indicator's envelope, but shows no [capability.Envelope]: no user asked for one.
	f := &squaredDistance{
		moreau:  moreau{f: inner.(Proximable), weight: weight, mu: 1 / weight},
		support: nearSet{weight: weight, set: set},
	}
	if curved, ok := inner.(capability.ProxDifferentiable); ok {
		return &curvedSquaredDistance{f, moreauCurvature{&f.moreau, curved}}, nil
	}
	return f, nil
}

type squaredDistance struct {
	moreau
	support nearSet
}

// Value skips the indicator, which rounding could make infinite.
func (f *squaredDistance) Value(x []float64) float64 {
	length := norm(f.support.excess(x))
	return f.weight * length * length / 2
}

func (f *squaredDistance) Minimisers() (capability.Projector, bool) { return f.support.Minimisers() }

type curvedSquaredDistance struct {
	*squaredDistance
	moreauCurvature
}
