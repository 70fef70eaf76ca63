package property

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/pkg/component"
)

// rowLoss is a loss of the catalogue, beside the tests' own formula: the value at a margin z,
// and the slopes at z − slack and z + slack where it has a kink.
type rowLoss struct {
	loss    component.RowLoss
	formula func(z, b, slack float64) (value, low, high float64)
	// target draws the target of a row with the given margin.
	target func(z float64) float64
}

func smooth(formula func(z, b float64) (value, slope float64)) func(z, b, slack float64) (value, low, high float64) {
	return func(z, b, _ float64) (value, low, high float64) {
		value, slope := formula(z, b)
		return value, slope, slope
	}
}

// twoLines is the loss with slopes left and right about a kink, u from it.
func twoLines(u, slack, left, right float64) (value, low, high float64) {
	if low, high = left, right; u > slack {
		low = right
	} else if u < -slack {
		high = left
	}
	return max(left*u, right*u), low, high
}

func (d *drawer) noisy(z float64) float64 { return z + 0.5*d.NormFloat64() }

func (d *drawer) leastSquares() rowLoss {
	return rowLoss{component.LeastSquares(), smooth(func(z, b float64) (value, slope float64) {
		return (z - b) * (z - b) / 2, z - b
	}), d.noisy}
}

func (d *drawer) rowLoss() rowLoss {
	label := func(z float64) float64 { return max(0, sign(z+1.5*d.NormFloat64())) }
	delta, tau := 0.1+d.Float64(), 0.1+0.8*d.Float64()
	return choose(d,
		d.leastSquares(),
		rowLoss{component.Logistic(), smooth(func(z, b float64) (value, slope float64) {
			s := 2*b - 1
			return max(-s*z, 0) + math.Log1p(math.Exp(-math.Abs(z))), -s / (1 + math.Exp(s*z))
		}), label},
		rowLoss{component.Poisson(), smooth(func(z, b float64) (value, slope float64) {
			return math.Exp(z) - b*z, math.Exp(z) - b
		}), func(z float64) float64 { return math.Round(math.Exp(min(z, 3)) * d.ExpFloat64()) }},
		rowLoss{must(component.Huber(delta)), smooth(func(z, b float64) (value, slope float64) {
			slope = min(max(z-b, -delta), delta)
			return slope * (z - b - slope/2), slope
		}), d.noisy},
		rowLoss{component.Hinge(), func(z, b, slack float64) (value, low, high float64) {
			return twoLines(z-(2*b-1), slack, -b, 1-b)
		}, label},
		rowLoss{component.Absolute(), func(z, b, slack float64) (value, low, high float64) {
			return twoLines(z-b, slack, -1, 1)
		}, d.noisy},
		rowLoss{must(component.Quantile(tau)), func(z, b, slack float64) (value, low, high float64) {
			return twoLines(z-b, slack, -tau, 1-tau)
		}, d.noisy},
	)
}

// over returns w times the loss summed over the rows of a.
func (l rowLoss) over(w float64, a *mat.Dense, target vector) function {
	return function{
		name: l.loss.Name(), term: must(component.Loss(w, l.loss, a, target)), rows: a,
		oracle: func(z, slack vector) local {
			at, play := local{slope: make(vector, len(z))}, make(vector, len(z))
			for i, b := range target {
				value, low, high := l.formula(z[i], b, slack[i])
				at.value += w * value
				at.slope[i], play[i] = w*(low+high)/2, w*(high-low)/2
			}
			at.lowest = func(along vector) vector {
				return build(len(z), func(i int) float64 { return -sign(along[i]) * play[i] })
			}
			return at
		},
	}
}

// targets draws a target for each margin.
func (l rowLoss) targets(margins vector) vector {
	return build(len(margins), func(i int) float64 { return l.target(margins[i]) })
}
