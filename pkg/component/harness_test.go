package component_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// sample is a point and a step at which to try a term.
type sample struct {
	termtest.Random
	x    []float64
	step float64
}

// forEach runs check on every term that has the trait, at points near and far, and with short and long steps.
func forEach[Trait any](t *testing.T, check func(t *testing.T, f Trait, s sample)) {
	for name, term := range allTerms() {
		f, ok := term.(Trait)
		if !ok {
			continue
		}
		t.Run(name, func(t *testing.T) {
			r := termtest.NewRandom(2)
			for _, spread := range []float64{0.1, 1, 3} {
				for _, step := range []float64{0.01, 0.3, 1, 20} {
					check(t, f, sample{r, r.Vector(size, spread), step})
				}
			}
		})
	}
}

func prox(f component.Proximable, x []float64, step float64) []float64 {
	y := slices.Clone(x)
	f.Prox(y, step)
	return y
}

func gradient(f component.Smooth, x []float64) []float64 {
	g := make([]float64, len(x))
	f.AddGradient(g, 1, x)
	return g
}

func minus(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

func isOperator(f component.Term) bool {
	return capability.FormOf(f).Operator != nil
}

// A capability that is nil skips its test, so this one says which may be.
func TestOnlyLossesOperatorsAndUsersSetsLackAJacobian(t *testing.T) {
	for name, term := range allTerms() {
		form := capability.FormOf(term)
		if form.Envelope != nil {
			form = capability.FormOf(form.Envelope.Inner)
		}
		lacks := form.Fit != nil || form.Operator != nil || strings.HasSuffix(name, " own")
		if (capability.Of(term).Jacobian() == nil) != lacks {
			t.Errorf("%s: want a Jacobian: %t", name, !lacks)
		}
	}
}

func TestEveryTermHasAProx(t *testing.T) {
	for name, term := range allTerms() {
		if _, ok := term.(component.Proximable); !ok {
			t.Errorf("%s has no prox", name)
		}
	}
}

// checkProx searches numerically for a better point than y, the prox in the metric of steps.
func checkProx(t *testing.T, f component.Proximable, s sample, steps, y []float64) {
	t.Helper()
	if smooth, ok := f.(component.Smooth); ok {
		back := gradient(smooth, y)
		floats.Mul(back, steps)
		floats.Add(back, y)
		termtest.Near(t, "y + step·∇f(y)", back, s.x, 1e-9)
		return
	}
	cost := func(z []float64) float64 {
		total := f.Value(z)
		for j, d := range minus(z, s.x) {
			total += d * d / (2 * steps[j])
		}
		return total
	}
	termtest.Minimises(t, s.Random, cost, func(z []float64) { f.Prox(z, floats.Distance(z, y, 2)) }, y)
}

func TestProxMinimises(t *testing.T) {
	forEach(t, func(t *testing.T, f component.Proximable, s sample) {
		checkProx(t, f, s, slices.Repeat([]float64{s.step}, size), prox(f, s.x, s.step))
	})
}

func TestMetricProxMinimises(t *testing.T) {
	forEach(t, func(t *testing.T, f component.Proximable, s sample) {
		if inMetric := capability.Of(f).InMetric(); inMetric != nil {
			steps, y := s.Positive(size, 2), slices.Clone(s.x)
			inMetric(y, steps)
			checkProx(t, f, s, steps, y)

			y = slices.Clone(s.x)
			inMetric(y, slices.Repeat([]float64{s.step}, size))
			termtest.Near(t, "the prox in an even metric", y, prox(f, s.x, s.step), 1e-12)
		}
	})
}

func TestProxIsFirmlyNonExpansive(t *testing.T) {
	forEach(t, func(t *testing.T, f component.Proximable, s sample) {
		other := s.Vector(size, 1)
		moved := minus(prox(f, s.x, s.step), prox(f, other, s.step))
		if squared, along := floats.Dot(moved, moved), floats.Dot(moved, minus(s.x, other)); !(squared <= along+1e-9) {
			t.Fatalf("‖Δy‖² = %g exceeds ⟨Δy, Δx⟩ = %g", squared, along)
		}
	})
}

func TestProxForgetsEarlierCalls(t *testing.T) {
	forEach(t, func(t *testing.T, f component.Proximable, s sample) {
		first := prox(f, s.x, s.step)
		prox(f, s.Vector(size, 5), 3*s.step)
		termtest.Near(t, "the second answer", prox(f, s.x, s.step), first, 0)
	})
}

func TestGradientMatchesDifferences(t *testing.T) {
	forEach(t, func(t *testing.T, f component.Smooth, s sample) {
		g := gradient(f, s.x)
		if !isOperator(f) {
			value := func(x []float64) []float64 { return []float64{f.Value(x)} }
			termtest.Near(t, "the gradient", g, termtest.Differences(value, s.x), 1e-6)
		}
		added := slices.Clone(s.x)
		f.AddGradient(added, -s.step, s.x)
		termtest.Near(t, "a gradient step", added, floats.AddScaledTo(make([]float64, size), s.x, -s.step, g), 1e-12)

		other := s.Vector(size, 1)
		change := floats.Distance(g, gradient(f, other), 2)
		if bound := f.Lipschitz() * floats.Distance(s.x, other, 2); !(change <= bound*(1+1e-9)) {
			t.Fatalf("the gradient changes by %g, past its Lipschitz bound %g", change, bound)
		}
	})
}

func TestHessianMatchesDifferences(t *testing.T) {
	forEach(t, func(t *testing.T, f capability.Term, s sample) {
		if _, smooth := f.(component.Smooth); f.Hessian() == nil {
			if smooth && f.Jacobian() != nil {
				t.Fatal("a smooth term has a Jacobian and no Hessian")
			}
			return
		}
		hessian := make([]float64, size*size)
		f.Hessian()(hessian, 3, s.x)
		f.Hessian()(hessian, -2, s.x)
		simd.Symmetrise(hessian, size)
		want := termtest.Differences(func(x []float64) []float64 { return gradient(f.(component.Smooth), x) }, s.x)
		termtest.Near(t, "the Hessian", hessian, want, 1e-6)
	})
}

func TestProxJacobianMatchesDifferences(t *testing.T) {
	forEach(t, func(t *testing.T, f capability.Term, s sample) {
		if f.Jacobian() == nil {
			return
		}
		jacobian := make([]float64, size*size)
		f.Jacobian()(s.x, s.step).AddTo(jacobian)
		simd.Symmetrise(jacobian, size)
		want := termtest.Differences(func(x []float64) []float64 { return prox(f.(component.Proximable), x, s.step) }, s.x)
		termtest.Near(t, "the Jacobian", jacobian, want, 1e-6)
	})
}

func TestMinimisersAreTheFixedPointsOfTheProx(t *testing.T) {
	forEach(t, func(t *testing.T, f capability.Term, s sample) {
		set, err := f.Minimisers()
		if errors.Is(err, capability.ErrUnknownMinimisers) {
			return
		}
		term := f.(component.Proximable)
		limit, step := slices.Clone(s.x), 1e3
		if f.Form().Fit != nil { // random rows may curve very little in some direction
			step = 1e6
		}
		for range 200 {
			term.Prox(limit, step)
		}
		if err != nil {
			if floats.Norm(limit, 2) < 1e3 {
				t.Fatalf("there are said to be no minimisers, but proximal steps stay at %v", limit)
			}
			return
		}
		set.Project(s.x)
		termtest.Near(t, "the prox of a minimiser", prox(term, s.x, s.step), s.x, 1e-10)
		nearest := slices.Clone(limit)
		set.Project(nearest)
		termtest.Near(t, "the limit of proximal steps", limit, nearest, 1e-8)
	})
}

func TestNothingAllocates(t *testing.T) {
	dst, y := make([]float64, size), make([]float64, size)
	forEach(t, func(t *testing.T, f component.Proximable, s sample) {
		smooth, isSmooth := f.(component.Smooth)
		inMetric, steps := capability.Of(f).InMetric(), s.Positive(size, 1)
		allocations := testing.AllocsPerRun(10, func() {
			f.Value(s.x)
			copy(y, s.x)
			f.Prox(y, s.step)
			s.step *= 0.9
			if isSmooth {
				smooth.AddGradient(dst, 1, s.x)
			}
			if inMetric != nil {
				inMetric(y, steps)
			}
		})
		if allocations > 0 && !termtest.RaceDetector {
			t.Fatalf("%g allocations a call", allocations)
		}
	})
}

func TestExtremeArgumentsGiveFiniteResults(t *testing.T) {
	finite := func(t *testing.T, what string, spread, step float64, values ...float64) {
		t.Helper()
		if slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
			t.Fatalf("%s at size %g and step %g is %v", what, spread, step, values)
		}
	}
	for name, term := range allTerms() {
		t.Run(name, func(t *testing.T) {
			r := termtest.NewRandom(3)
			for _, spread := range []float64{0, 1e-300, 1e-20, 1e20, 1e100} {
				x := r.Vector(size, spread)
				if capability.FormOf(term).Set == nil {
					finite(t, "the value", spread, 0, term.Value(x))
				}
				if smooth, ok := term.(component.Smooth); ok {
					finite(t, "the gradient", spread, 0, gradient(smooth, x)...)
				}
				for _, step := range []float64{0, 1e-300, 1e-20, 1, 1e20, 1e100} {
					finite(t, "the prox", spread, step, prox(term.(component.Proximable), x, step)...)
				}
			}
		})
	}
}

func TestProjectionsOfFarPointsLieInBoundedSets(t *testing.T) {
	sets := allSets(termtest.NewRandom(4))
	for _, name := range []string{"ball", "l1 ball", "simplex"} {
		for _, spread := range []float64{1e10, 1e100, 1e300} {
			x := termtest.NewRandom(5).Vector(size, spread)
			sets[name].Project(x)
			again := slices.Clone(x)
			sets[name].Project(again)
			termtest.Near(t, "a second projection on the "+name, again, x, 1e-14)
		}
	}
}

func TestATermRecoversFromNaN(t *testing.T) {
	for name, term := range allTerms() {
		f, x := term.(component.Proximable), termtest.NewRandom(6).Vector(size, 1)
		before := prox(f, x, 1)
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			spoilt := []float64{1, bad, -2, bad, 0}
			f.Value(spoilt)
			f.Prox(spoilt, 1)
			termtest.Near(t, "the next prox of "+name, prox(f, x, 1), before, 0)
		}
	}
}
