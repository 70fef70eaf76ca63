package datafit

import (
	"fmt"
	"math"
)

var negativeBinomialKind = Kind{
	Name: "negative_binomial", Formula: "(b + theta)·log(1 + exp(z)/theta) − bz",
	Parameter: Parameter{Name: "theta", Help: "the variance is μ + μ²/theta; a model estimates it unless it is given"},
	New:       func(theta float64) (Loss, error) { return NegativeBinomial(theta) },
}

// A theta is estimated within these bounds. At the upper one the variance is Poisson's to eight digits of the mean.
const leastTheta, mostTheta = 1e-8, 1e8

// NegativeBinomial returns the loss of counts with a log link and the variance μ + μ²/theta. It tends to [Poisson] as theta grows.
// A theta of 0 is to be estimated.
func NegativeBinomial(theta float64) (RowLoss, error) {
	if !(theta >= 0) || math.IsInf(theta, 1) {
		return nil, fmt.Errorf("theta is %g, but must be positive and finite", theta)
	}
	if theta == 0 {
		return negativeBinomial{}.WithNuisance(1), nil
	}
	return negativeBinomial{theta: theta, logTheta: math.Log(theta)}, nil
}

// negativeBinomial is b + theta times [Logistic], at the margin z − log theta and the target b/(b + theta), plus a constant.
type negativeBinomial struct {
	logLink
	fixedDispersion
	theta, logTheta float64
	estimated       bool
}

func (negativeBinomial) Name() string { return "negative_binomial" }

func (n negativeBinomial) Traits() Traits {
	traits := Poisson{}.Traits()
	traits.Nuisance = Nuisance{
		Name: "theta", Value: n.theta, Estimated: n.estimated, Least: leastTheta, Most: mostTheta,
		AtMost: "the counts are not overdispersed, and the fit is that of loss: poisson",
	}
	return traits
}

func (n negativeBinomial) at(z, b float64) (value, slope, curve float64) {
	s := z - n.logTheta
	e := math.Exp(-math.Abs(s))
	value, curve = (b+n.theta)*math.Log1p(e), (b+n.theta)*e/((1+e)*(1+e))
	if s > 0 {
		return value + n.theta*s - b*n.logTheta, (n.theta - b*e) / (1 + e), curve
	}
	return value - b*z, (n.theta*e - b) / (1 + e), curve
}

func (n negativeBinomial) Evaluate(value, slope, curve, z, b []float64) float64 {
	return evaluateEach(n.at, value, slope, curve, z, b)
}

func (n negativeBinomial) Slope(z, b float64) float64 {
	_, slope, _ := n.at(z, b)
	return slope
}

func (n negativeBinomial) Prox(z, b, step float64) float64 {
	return n.logTheta + Logistic{}.Prox(z-n.logTheta, b/(b+n.theta), step*(b+n.theta))
}

func (n negativeBinomial) Tails(b float64) Tails { return curvedTails(-b, n.theta) }

func (n negativeBinomial) Family() Family { return n }

func (n negativeBinomial) Variance(z float64) float64 {
	mean := math.Exp(z)
	return mean * (1 + mean/n.theta)
}

func (n negativeBinomial) Information(z float64) float64 { return 1 / (math.Exp(-z) + 1/n.theta) }

func (n negativeBinomial) Deviance(z, b float64) float64 {
	return 2 * (xLogY(b, b) - b*z + (b+n.theta)*(softplus(z-n.logTheta)-math.Log1p(b/n.theta)))
}

func (n negativeBinomial) Saturated(b, weight, _ float64) float64 {
	rising, _, _ := logRising(n.theta, b)
	return weight * (rising - logGamma(b+1) + xLogY(b, b) - (b+n.theta)*math.Log1p(b/n.theta))
}

func (negativeBinomial) WithNuisance(theta float64) NuisanceLoss {
	return negativeBinomial{theta: theta, logTheta: math.Log(theta), estimated: true}
}

// NuisanceDerivatives differentiates loss(z, b) − log(Γ(θ + b)/(Γ(θ)·θᵇ)).
func (n negativeBinomial) NuisanceDerivatives(z, b float64) (first, second, cross float64) {
	s := z - n.logTheta
	p := Logistic{}.Mean(s)
	bend := (b + n.theta) * p * (1 - p)
	_, risingFirst, risingSecond := logRising(n.theta, b)
	shortfall := n.theta * (softplus(s) - p)
	return shortfall - b*p - risingFirst, shortfall - n.theta*p + bend - risingSecond, n.theta*p - bend
}

// logRising returns log(Γ(θ + b)/(Γ(θ)·θᵇ)) and its first two derivatives in log θ. All three tend to 0 as θ grows,
// so they are found from Stirling's series, in which the large parts cancel exactly, and not from differences of log Γ.
func logRising(theta, b float64) (value, first, second float64) {
	if b == 0 {
		return 0, 0, 0
	}
	// The series has all the digits from seriesFrom up. Γ(x + 1) = x·Γ(x) gets there.
	const seriesFrom = 30
	x := theta
	for ; x < seriesFrom; x++ {
		value -= math.Log1p(b / x)
		first += b / (x * (x + b))
		second -= b * (2*x + b) / (x * x * (x + b) * (x + b))
	}
	far, farFirst, farSecond := stirlingTail(x + b)
	near, nearFirst, nearSecond := stirlingTail(x)
	growth := math.Log1p(b / x)
	value += (x+b-0.5)*growth - b + far - near + b*math.Log(x/theta)
	first += (growth - b/theta) + b/(2*x*(x+b)) + farFirst - nearFirst
	// This is b/θ² − b/(x·(x + b)), without its cancellation where x is θ.
	second += b * ((x-theta)*(x+theta) + x*b) / (theta * theta * x * (x + b))
	second += farSecond - nearSecond - b*(2*x+b)/(2*x*x*(x+b)*(x+b))
	return value, theta * first, theta*first + theta*theta*second
}

// stirlingTail returns log Γ(x) − (x − ½)·log x + x − ½·log 2π, and its first two derivatives.
func stirlingTail(x float64) (value, first, second float64) {
	power := 1 / x
	for k, coefficient := range [...]float64{1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680} {
		order, term := float64(2*k+1), coefficient*power
		value, first, second = value+term, first-order*term/x, second+order*(order+1)*term/(x*x)
		power /= x * x
	}
	return value, first, second
}
