package newton_test

import (
	"math"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func TestOnlyIdentifiedCoefficientsHaveErrors(t *testing.T) {
	s := methodtest.Draw(1, component.LeastSquares(), 50, 3).Edited(func(_ int, row vector, _ *float64) { row[2] = 3 * row[0] })
	errors := must(solve(t, s.Problem(), s.Sites(20)).method.InverseHessian(t.Context())).Diagonal(4)
	if !math.IsNaN(errors[0]) || !math.IsNaN(errors[2]) || !(errors[1] > 0 && errors[3] > 0) {
		t.Errorf("got %v", errors)
	}
}

func TestAPenalisedFitHasNoErrors(t *testing.T) {
	s := methodtest.Draw(1, component.Logistic(), 50, 3)
	if errors := must(solve(t, s.Problem(elasticNet(s, 0.1)...), s.Sites(20)).method.InverseHessian(t.Context())); errors != nil {
		t.Errorf("got %v", errors)
	}
}

func TestCollinearColumnsAreNamed(t *testing.T) {
	for difference, says := range map[float64]string{1: "", 4e-6: "nearly determine x", 0: "determine x3,"} {
		s := methodtest.Draw(1, component.LeastSquares(), 50, 3).Edited(func(_ int, row vector, _ *float64) {
			row[2] = row[0] + difference*row[2]
		})
		got := solve(t, s.Problem(), s.Sites(20)).want(t, driver.Solved, smoothRounds)
		if warnings := must(got.method.InverseHessian(t.Context())).Warnings; (says == "") != (warnings == nil) || !strings.Contains(strings.Join(warnings, ""), says) {
			t.Errorf("columns %g apart: got %q, want %q", difference, warnings, says)
		}
	}
}
