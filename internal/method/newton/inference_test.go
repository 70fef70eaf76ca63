package newton_test

import (
	"math"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// The wanted coefficients, and then their errors, are from R's glm on the same rows.
func TestStandardErrorsAgreeWithGLM(t *testing.T) {
	for loss, want := range map[component.RowLoss]vector{
		component.Logistic():     {0.0534955815659, -0.102028002731, -0.565360821179, 0.245543810016, 0.333838678297, 1.13272338529},
		component.Poisson():      {0.0995675287423, -0.0809587140887, 1.05065595158, 0.064650946639, 0.0905346521138, 0.3078429261},
		component.LeastSquares(): {0.325050888193, -0.246119008886, 2.88430191209, 0.278315955464, 0.372408517712, 1.28834737125},
	} {
		var rows []vector
		for i := range 20 {
			target := i * 3 % 8
			if loss == component.Logistic() {
				target = 1 - min(1, i%3)
			}
			rows = append(rows, vector{float64(i % 7), float64(i*i%11) / 2, float64(target)})
		}
		s := methodtest.Of(loss, rows...)
		got := solve(t, s.Problem(), s.Sites(1, 9))
		methodtest.Near(t, append(got.X, must(got.method.StandardErrors(t.Context()))...), want, 1e-8)
	}
}

func TestOnlyIdentifiedCoefficientsHaveErrors(t *testing.T) {
	s := methodtest.Draw(1, component.LeastSquares(), 50, 3).Edited(func(_ int, row vector, _ *float64) { row[2] = 3 * row[0] })
	errors := must(solve(t, s.Problem(), s.Sites(20)).method.StandardErrors(t.Context()))
	if !math.IsNaN(errors[0]) || !math.IsNaN(errors[2]) || !(errors[1] > 0 && errors[3] > 0) {
		t.Errorf("got %v", errors)
	}
}

func TestAPenalisedFitHasNoErrors(t *testing.T) {
	s := methodtest.Draw(1, component.Logistic(), 50, 3)
	if errors := must(solve(t, s.Problem(elasticNet(s, 0.1)...), s.Sites(20)).method.StandardErrors(t.Context())); errors != nil {
		t.Errorf("got %v", errors)
	}
}

func TestCollinearColumnsAreNamed(t *testing.T) {
	for difference, says := range map[float64]string{1: "", 4e-6: "nearly determine x", 0: "determine x3,"} {
		s := methodtest.Draw(1, component.LeastSquares(), 50, 3).Edited(func(_ int, row vector, _ *float64) {
			row[2] = row[0] + difference*row[2]
		})
		got := solve(t, s.Problem(), s.Sites(20)).want(t, driver.Solved, smoothRounds)
		must(got.method.StandardErrors(t.Context()))
		if _, warnings := got.method.Explain(); (says == "") != (warnings == nil) || !strings.Contains(strings.Join(warnings, ""), says) {
			t.Errorf("columns %g apart: got %q, want %q", difference, warnings, says)
		}
	}
}
