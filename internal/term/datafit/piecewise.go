package datafit

import (
	"fmt"
	"math"
)

var (
	hingeKind    = plainKind(Hinge(), "max(0, 1 − (2b − 1)z)")
	absoluteKind = plainKind(Absolute(), "|b − z|")
	quantileKind = Kind{
		Name: "quantile", Formula: "max(tau·(b − z), (tau − 1)(b − z))",
		Parameter: Parameter{Name: "tau", Help: "the quantile", Default: 0.5, Fraction: true},
		New:       func(tau float64) (Loss, error) { return Quantile(tau) },
	}
)

// Absolute returns the loss |b − z|.
func Absolute() RowLoss {
	return &piecewiseLinear{
		name: "absolute", traits: Traits{Prediction: "the fitted median", Scores: RMSE | MeanAbsoluteError | RSquared},
		kink: func(b float64) (at, left, right float64) { return b, -1, 1 },
	}
}

// Quantile returns the loss max(tau·r, (tau − 1)·r) with r = b − z, for tau between 0 and 1.
func Quantile(tau float64) (RowLoss, error) {
	if !(tau > 0 && tau < 1) {
		return nil, fmt.Errorf("tau is %g, but must lie strictly between 0 and 1", tau)
	}
	return &piecewiseLinear{
		name: "quantile", traits: Traits{Prediction: "the fitted quantile", Scores: QuantileLoss | Coverage | MeanAbsoluteError},
		kink: func(b float64) (at, left, right float64) { return b, -tau, 1 - tau },
	}, nil
}

// Hinge returns the loss max(0, 1 − (2b − 1)z).
func Hinge() RowLoss {
	return hinge{&piecewiseLinear{
		name: "hinge", traits: Traits{Target: Binary, Prediction: "the margin, positive for class 1", Scores: AUC | Accuracy},
		kink: func(b float64) (at, left, right float64) { return 2*b - 1, -b, 1 - b },
	}}
}

type hinge struct{ *piecewiseLinear }

// Link is midway between the classes' kinks, whatever their shares.
func (hinge) Link(float64) float64 { return 0 }

// piecewiseLinear is a loss made of two lines that meet at height 0.
type piecewiseLinear struct {
	identityLink
	noFamily
	name   string
	traits Traits
	kink   func(b float64) (at, left, right float64)
}

func (p *piecewiseLinear) Name() string { return p.name }

func (p *piecewiseLinear) Traits() Traits {
	traits := p.traits
	traits.Shape, traits.Curvature = PiecewiseLinear, math.Inf(1)
	return traits
}

func (p *piecewiseLinear) Tails(b float64) Tails {
	at, left, right := p.kink(b)
	return Tails{Left: left, Right: right, Lower: at, Upper: at}
}

func (p *piecewiseLinear) at(z, b float64) (value, slope, curve float64) {
	at, left, right := p.kink(b)
	if z < at {
		slope = left
	} else if z > at {
		slope = right
	}
	return slope * (z - at), slope, 0
}

func (p *piecewiseLinear) Slope(z, b float64) float64 {
	_, slope, _ := p.at(z, b)
	return slope
}

func (p *piecewiseLinear) Evaluate(value, slope, curve, z, b []float64) float64 {
	return evaluateEach(p.at, value, slope, curve, z, b)
}

func (p *piecewiseLinear) Prox(z, b, step float64) float64 {
	at, left, right := p.kink(b)
	return min(max(at, z-step*right), z-step*left)
}
