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
	s := z - n.logTheta
	deviance := n.theta * (softplus(s) - math.Log1p(b/n.theta))
	if b > 0 {
		deviance += b * (softplus(-s) - math.Log1p(n.theta/b))
	}
	return 2 * deviance
}

// Saturated is symmetric in b and theta but for log b. Expanding about the larger keeps its digits.
func (n negativeBinomial) Saturated(b, weight, _ float64) float64 {
	if b == 0 {
		return 0
	}
	small, large := min(b, n.theta), max(b, n.theta)
	rising, _, _ := logRising(large, small, small)
	return weight * (rising - logGamma(small) + xLogY(small, small) - (small+large)*math.Log1p(small/large) - math.Log(b))
}

func (negativeBinomial) WithNuisance(theta float64) NuisanceLoss {
	return negativeBinomial{theta: theta, logTheta: math.Log(theta), estimated: true}
}

// NuisanceDerivatives differentiates loss(z, b) + b·log θ − log Γ(θ + b) + log Γ(θ).
func (n negativeBinomial) NuisanceDerivatives(z, b float64) (first, second, cross float64) {
	s := z - n.logTheta
	p, q := Logistic{}.Mean(s), Logistic{}.Mean(-s)
	shortfall, curve := n.theta*(softplus(s)-p), (b+n.theta)*p*q
	// The term b·log θ goes with whichever of the others it cancels.
	own, power := b*q, 0.0
	if b <= n.theta {
		own, power = -b*p, b
	}
	_, risingFirst, risingSecond := logRising(n.theta, b, power)
	return shortfall + own - risingFirst, shortfall - n.theta*p + curve - risingSecond, n.theta*p - curve
}

// logRising returns log(Γ(θ + b)/(Γ(θ)·θ^power)) and its first two derivatives in log θ. With b as the power, all
// three tend to 0 as θ grows. So they come from Stirling's series, in which the large parts cancel exactly.
func logRising(theta, b, power float64) (value, first, second float64) {
	// The series has all the digits from seriesFrom up. Γ(x + 1) = x·Γ(x) gets there.
	const seriesFrom = 12
	x, passed := theta, 1.0
	for ; x < seriesFrom && b > 0; x++ {
		near, far := 1/x, 1/(x+b)
		passed, first, second = passed*x*far, first+b*near*far, second-b*near*far*(near+far)
	}
	far, farFirst, farSecond := stirlingTail(x + b)
	near, nearFirst, nearSecond := stirlingTail(x)
	growth, gap := math.Log1p(b/x), b/(x*(x+b))
	value = math.Log(passed) + (x+b-0.5)*growth - b + (far - near) + (b*math.Log(x) - power*math.Log(theta))
	first += (growth - power/theta) + gap/2 + (farFirst - nearFirst)
	second += (power/(theta*theta) - gap) - gap*(1/x+1/(x+b))/2 + (farSecond - nearSecond)
	return value, theta * first, theta*first + theta*theta*second
}

// stirlingTail returns log Γ(x) − (x − ½)·log x + x − ½·log 2π, and its first two derivatives.
func stirlingTail(x float64) (value, first, second float64) {
	inverse := 1 / x
	power := inverse
	for k, coefficient := range [...]float64{1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360} {
		order, term := float64(2*k+1), coefficient*power
		value, first, second = value+term, first-order*term*inverse, second+order*(order+1)*term*inverse*inverse
		power *= inverse * inverse
	}
	return value, first, second
}
