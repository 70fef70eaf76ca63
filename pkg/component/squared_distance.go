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
	return catalogued(&squaredDistance{
		moreau:  moreau{f: inner.(Proximable), weight: weight, mu: 1 / weight},
		support: nearSet{weight: weight, set: capability.OfSet(set)},
	})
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

func (f *squaredDistance) Minimisers() (capability.Set, error) { return f.support.Minimisers() }

// Form shows no envelope, though this is the indicator's: no user asked for one.
func (*squaredDistance) Form() capability.Form { return capability.Form{} }

func (f *squaredDistance) Recession() capability.Recession { return f.support.wall }
