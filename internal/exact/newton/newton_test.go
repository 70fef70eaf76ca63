package newton_test

import (
	"testing"

	"github.com/ringsolve/ringsolve/internal/exact/exacttest"
	"github.com/ringsolve/ringsolve/internal/exact/newton"
	"github.com/ringsolve/ringsolve/internal/solver"
	"github.com/ringsolve/ringsolve/internal/solver/solvertest"
)

func must[T any](value T, err error) T { return exacttest.Must(value, err) }

func setup(tb testing.TB, p solver.Problem, sites []solvertest.Site) (*solver.Problem, *newton.Method, func() int) {
	tb.Helper()
	problem, direct := solvertest.Setup(tb, p, sites, solver.Families{newton.Prefix: newton.NewSite})
	if err := newton.Fits(problem); err != nil {
		tb.Fatal(err)
	}
	return problem, newton.New(problem, direct, newton.Weights{Model: 1, Terms: 1}), func() int { return direct.Stats().Rounds }
}

type fit struct {
	solver.Outcome
	method *newton.Method
	rounds int
}

func solve(tb testing.TB, p solver.Problem, sites []solvertest.Site) fit {
	tb.Helper()
	problem, method, rounds := setup(tb, p, sites)
	outcome := must(solver.Drive(tb.Context(), problem, method))
	return fit{outcome, method, rounds()}
}
