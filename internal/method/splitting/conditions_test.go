package splitting_test

import (
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// under returns ½‖x‖², whose L is 1, under a constraint.
func under(constraint ...objective.Part) fixture {
	f := fixture{variables(2), []drivertest.Site{holding(term(component.SquaredL2(1, nil)))}}
	f.Constraint = constraint
	return f
}

func alone(parts ...objective.Part) fixture {
	return fixture{variables(2), []drivertest.Site{holding(parts...)}}
}

func square(entries ...float64) *matrix.Dense { return &matrix.Dense{Rows: 2, Cols: 2, Data: entries} }

// steep has Lg = 100.
func steep() fixture { return under(squares(square(10, 0, 0, 0), vector{1, 0})) }

func rotation() objective.Part { return term(component.Operator(1, square(0, 1, -1, 0), nil)) }

func asConstraint(loss component.RowLoss) fixture {
	f := fixture{variables(2), []drivertest.Site{{Rows: square(1, 2, 3, 4), Target: vector{0, 1}}}}
	f.Model = model(loss)
	f.Model.IsConstraint = true
	return f
}

func TestRefusals(t *testing.T) {
	disc := must(component.Ball(nil, 1))
	counts := sharedProblems["counts"](seeded(1))
	poisson := term(component.Loss(1, component.Poisson(), square(1, 2, 3, 4), vector{1, 2}))
	withMetric := denoising(vector{1, 2}, false, 0)
	withMetric.Settings.Metric = vector{1, 1}
	for want, f := range map[string]fixture{
		`did you mean "gfbp"`:              steep().with("gfpb"),
		"tends to 0.9, and gfbp diverges":  steep().with("gfbp", "step", "1/k", "penalty", "0.9*k"),
		"ipgm diverges from 2/Lg = 0.02":   steep().with("ipgm", "step", "1/(k+9)", "penalty", "2*k/Lg"),
		"penalty tends to +Inf":            steep().with("nfbp", "step", "1/k", "penalty", "1e-9*k*log(k+1)"),
		`step "1/n": unknown name`:         steep().with("gfbp", "step", "1/n"),
		"is +Inf in cycle 3":               steep().with("gfbp", "step", "1/(3-k)"),
		`penalty "k-2" is -1 in cycle 1`:   steep().with("backward", "step", "1/k", "penalty", "k-2"),
		"gradient, which is 0 here":        under().with("gfbp", "step", "1/(Lg*k)"),
		"terms, which is infinite here":    counts.with("ipgm", "step", "1/(L*k)"),
		"terms, which is 0 here":           alone(term(component.L1(1, nil))).with("gfbp", "step", "1/(L*k)"),
		"has no gradient":                  alone(using(objective.UseGradient, term(component.L1(1, nil)))).with("ipgm"),
		"method backward, which takes its": under(term(component.Indicator(disc))).with("gfbp"),
		"use the method backward-tseng":    alone(rotation()).with("backward"),
		"method fista with no step":        counts.with("pgm"),
		"cannot choose a step":             alone(using(objective.UseGradient, poisson)).with("ipgm"),
		"an operator is none":              game(seeded(1), 1).with("fista"),
		"use the method gfbp, or auto":     asConstraint(component.LeastSquares()).with("fista"),
		"the hinge loss has a kink":        asConstraint(component.Hinge()).with("backward"),
		"poisson loss is not Lipschitz":    asConstraint(component.Poisson()).with("ipgm"),
		"no point to project onto":         under(term(component.Linear(1, vector{1, 1}))).with("pgm"),
		"must be 1 where a term has a":     denoising(vector{1, 2}, false, 0).with("apfbnsm", "step", "0.5"),
		"no room for a dual step":          denoising(vector{1, 2}, false, 0).with("apfbnsm", "primal_step", "1"),
		"the block metric serves":          withMetric.with("inertial-fb"),
	} {
		if _, _, _, err := f.open(t); !usererr.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input with %q", err, want)
		}
	}
}

func TestARefusalNamesTheSettingsLine(t *testing.T) {
	f := steep().with("gfbp", "step", "1/k", "penalty", "k")
	f.Settings.Penalty.Origin = usererr.Position{File: "problem.yaml", Line: 9}
	if _, _, _, err := f.open(t); err == nil || !strings.HasPrefix(err.Error(), "problem.yaml:9: ") {
		t.Errorf("got %v", err)
	}
}

func warnings(t *testing.T, f fixture) string {
	t.Helper()
	method, _ := f.method(t)
	_, warnings := method.(driver.Explainer).Explain()
	return strings.Join(warnings, "\n")
}

func TestWarnings(t *testing.T) {
	disc := must(component.Ball(nil, 1))
	for want, f := range map[string]fixture{
		"proved only below 1/Lg":       steep().with("gfbp", "step", "1/k", "penalty", "1.5*k/Lg"),
		"needs a positive limit":       steep().with("ipgm", "step", "1/k", "penalty", "sqrt(k)/Lg"),
		"Σα = ∞":                       steep().with("gfbp", "step", "1/k^2"),
		"Σα² < ∞":                      steep().with("gfbp", "step", "1/sqrt(k)"),
		"let the penalty grow faster":  steep().with("backward", "step", "1/k", "penalty", "5"),
		"grows too slowly":             steep().with("gfbp", "penalty", "5"),
		"does not tend to 0":           steep().with("nfbp", "inertia", "0.1"),
		"gfbp takes no inertia":        steep().with("gfbp", "inertia", "0.1"),
		"stops near cycle 2e+06":       steep().with("gfbp").until(driver.Stop{Rule: driver.RuleRelative}),
		"lacks the quadratic growth":   under(term(component.Distance(1, disc))).with("backward"),
		"skew in some direction":       under(term(component.OperatorConstraint(1, square(0, 1, -1, 0), nil))).with("backward", "step", "1/k"),
		"stable only below":            under(term(component.OperatorConstraint(1, square(1, 9, -9, 1), nil))).with("gfbp", "step", "1/k", "penalty", "0.9*k/Lg"),
		"only if the other terms make": alone(rotation(), term(component.SquaredL2(1, nil))).with("ipgm"),
		"pgm is proved only below 2":   under().with("pgm", "step", "2"),
		"proved only up to 1":          under().with("fista", "step", "1.5"),
		"meant for a fixed step":       under().with("pgm", "step", "1/k"),
		"needs it non-decreasing":      under().with("apfbnsm", "inertia", "0.1/k"),
		"only for small values":        under().with("inertial-fb", "inertia", "(k-1)/(k+2)"),
		"inside (0, 1)":                under().with("apfbnsm", "relaxation", "1"),
		"1/primal_step − dual_step":    denoising(vector{1, 2}, false, 0).with("apfbnsm", "primal_step", "0.5", "dual_step", "1"),
		"takes many laps":              heron(seeded(1), 1, 1).with("fista"),
		"have no minimiser in common":  under(box(2, 0, 1), box(2, 2, 3)).with("ipgm"),
	} {
		if got := warnings(t, f); !strings.Contains(got, want) {
			t.Errorf("got %q, want a warning with %q", got, want)
		}
	}
}

func TestSchedulesWithinTheConditionsDrawNoWarning(t *testing.T) {
	for _, f := range []fixture{
		steep().with("gfbp", "step", "1/k", "penalty", "0.9*k/Lg"),
		steep().with("ipgm", "step", "1/(k*log(k+1))", "penalty", "1.9*k*log(k+1)/Lg"),
		steep().with("nfbp", "step", "1/k^0.6", "inertia", "1/sqrt(k+1)"),
		steep().with("backward", "step", "1/k", "penalty", "k^2"),
		alone(rotation()).with("backward-tseng"),
		under(box(2, 0, 1), box(2, 1, 3)).with("ipgm"),
		under().with("fista", "step", "1/L"),
		under().with("apfbnsm", "step", "1", "inertia", "(k-1)/(14*k+2.5)", "relaxation", "0.5+1/(200*k)"),
		denoising(vector{1, 2}, false, 0).with("inertial-fb", "primal_step", "0.5"),
	} {
		if got := warnings(t, f); got != "" {
			t.Errorf("%+v: %s", f.Settings, got)
		}
	}
}
