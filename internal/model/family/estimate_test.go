package family_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/model/family"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// counts returns a study whose counts are drawn by count, given their mean.
func counts(count func(random *rand.Rand, mean float64) float64) methodtest.Study {
	study, random := methodtest.NewStudy(3, methodtest.Must(datafit.NegativeBinomial(0)), 60), rand.New(rand.NewPCG(4, 5))
	for _, site := range study.Sites {
		for i := range site.Target {
			site.Target[i] = count(random, math.Exp(1.5+site.Rows.At(i, 0)/2+site.Offset[i]))
		}
	}
	return study
}

func overdispersed(random *rand.Rand, mean float64) float64 {
	return distuv.Poisson{Lambda: mean * distuv.Gamma{Alpha: 2, Beta: 2, Src: random}.Rand(), Src: random}.Rand()
}

// logLikelihood uses the distribution's own formula, and none of the loss's.
func logLikelihood(study methodtest.Study, x []float64, theta float64) (sum float64) {
	logGamma := func(v float64) float64 { value, _ := math.Lgamma(v); return value }
	for _, site := range study.Sites {
		for i, b := range site.Target {
			mean := math.Exp(site.Rows.RowDot(i, x) + site.Offset[i])
			sum += site.Weights[i] * (logGamma(theta+b) - logGamma(theta) - logGamma(b+1) +
				theta*math.Log(theta/(theta+mean)) + b*math.Log(mean/(theta+mean)))
		}
	}
	return sum
}

func TestThetaMaximisesTheLikelihoodAtTheFit(t *testing.T) {
	study := counts(overdispersed)
	for name, public := range map[string][]objective.Part{"plain": nil, "lasso": {study.OnFeatures(methodtest.Must(component.L1(0.1, nil)))}} {
		t.Run(name, func(t *testing.T) {
			p, ring := open(t, study.Problem(public...), study.Sites)
			x := methodtest.Must(family.Estimate(t.Context(), p, ring, anyMethod))
			theta := p.Model.Loss.Traits().Nuisance.Value
			const h = 1e-4
			at, up, down := logLikelihood(study, x, theta), logLikelihood(study, x, theta*(1+h)), logLikelihood(study, x, theta/(1+h))
			if off := h * (up - down) / (2 * (2*at - up - down)); !(math.Abs(off) < 1e-6 && at > up) || family.Warnings(p.Model) != nil {
				t.Errorf("theta is %g, which is off by a share of %g", theta, off)
			}
			fixed := study
			fixed.Loss = methodtest.Must(datafit.NegativeBinomial(theta))
			methodtest.Near(t, x, solve(t, auto.Newton, fixed.Problem(public...), study.Sites).X, 1e-7)
			// The sites go on with the estimate.
			later := methodtest.Must(driver.Drive(t.Context(), p, methodtest.Must(auto.New(t.Context(), auto.WorkingSet, p, ring))))
			methodtest.Near(t, later.X, x, 1e-6)
		})
	}
}

func TestCountsThatAreNotOverdispersedGetPoissonsFit(t *testing.T) {
	study := counts(func(_ *rand.Rand, mean float64) float64 { return math.Round(mean) })
	p, ring := open(t, study.Problem(), study.Sites)
	x := methodtest.Must(family.Estimate(t.Context(), p, ring, anyMethod))
	if warnings := family.Warnings(p.Model); len(warnings) != 1 || !strings.Contains(warnings[0], "poisson") {
		t.Errorf("the warnings are %q", warnings)
	}
	study.Loss = datafit.Poisson{}
	methodtest.Near(t, x, solve(t, auto.Newton, study.Problem(), study.Sites).X, 1e-6)
}

func TestSeparableCountsAreLeftToTheMethod(t *testing.T) {
	study := counts(overdispersed)
	study.Separate()
	p, ring := open(t, study.Problem(), study.Sites)
	if x, err := family.Estimate(t.Context(), p, ring, anyMethod); x != nil || err != nil {
		t.Fatalf("got %v, %v", x, err)
	}
	if outcome := methodtest.Must(driver.Drive(t.Context(), p, methodtest.Must(auto.New(t.Context(), auto.Newton, p, ring)))); outcome.Status != driver.Unbounded {
		t.Errorf("ended %s: %s", outcome.Status, outcome.Cause)
	}
}

func TestASiteThatWithholdsNewtonSumsNoHessian(t *testing.T) {
	study, families := counts(overdispersed), driver.Families{family.Prefix: family.Site(false)}
	maps.Copy(families, auto.Families)
	p, ring := drivertest.Setup(t, study.Problem(), study.Sites, families)
	if _, err := family.Estimate(t.Context(), p, ring, anyMethod); err == nil || !strings.Contains(err.Error(), "policy.methods") {
		t.Errorf("got %v", err)
	}
	if x, err := family.Estimate(t.Context(), p, ring, func(method string) bool { return method == auto.WorkingSet }); x == nil {
		t.Errorf("working-set alone gives %v", err)
	}
}
