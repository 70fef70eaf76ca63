package splitting_test

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const features = 5

// regression has correlated columns in units far apart, at three sites with different populations.
func regression(random source, loss component.RowLoss, target func(margin float64) float64) fixture {
	const perSite, n = 40, features + 1
	units, truth := vector{1, 100, 0.01, 5, 1}, vector{0.8, -0.6, 0.5, 0, -0.3}
	f := fixture{Problem: variables(n)}
	f.Variables.Intercept, f.Model = true, model(loss)
	for site := range 3 {
		a, b := random.matrix(perSite, n), make(vector, perSite)
		for i := range perSite {
			row, margin := a.Row(i), 0.3*float64(site)
			for j, unit := range units {
				value := row[j] + 0.6*row[features] + 0.4*float64(site*(j%2))
				margin += truth[j] * value
				row[j] = unit * (value + 4)
			}
			row[features], b[i] = 1, target(margin)
		}
		f.sites = append(f.sites, drivertest.Site{Rows: a, Target: b})
	}
	return f
}

func linear(random source, loss component.RowLoss) fixture {
	return regression(random, loss, func(z float64) float64 { return 10 + z + random.NormFloat64() })
}

func classes(random source, loss component.RowLoss) fixture {
	f := regression(random, loss, func(z float64) float64 { return math.Floor(random.Float64() + 1/(1+math.Exp(-z))) })
	f.Model.Standardize = true
	f.Public = []objective.Part{overFeatures(term(component.L1(0.01, nil))), overFeatures(term(component.SquaredL2(0.02, nil)))}
	return f
}

// heron sums the distances to balls that lie about reach away.
func heron(random source, reach, ridge float64) fixture {
	f := fixture{Problem: variables(4)}
	for range 3 {
		var site drivertest.Site
		if ridge > 0 {
			site.Terms = append(site.Terms, term(component.SquaredL2(ridge, nil)))
		}
		for range 3 {
			site.Terms = append(site.Terms, term(component.Distance(1, must(component.Ball(random.vector(4, reach), reach/50)))))
		}
		f.sites = append(f.sites, site)
	}
	return f
}

// game has two players whose operators are a rotation and a little damping.
func game(random source, damping float64) fixture {
	f := fixture{Problem: variables(4)}
	for range 2 {
		var m mat.Dense
		a := random.matrix(4, 4)
		m.Sub(a, a.T())
		for j := range 4 {
			m.Set(j, j, damping)
		}
		f.sites = append(f.sites, holding(term(component.Operator(1, &m, random.vector(4, 2)))))
	}
	return f
}

// sharedProblems are those that every method is run on. Each has one answer.
var sharedProblems = map[string]func(random source) fixture{
	"logistic elastic net": func(random source) fixture { return classes(random, component.Logistic()) },
	"support vectors":      func(random source) fixture { return classes(random, component.Hinge()) },
	"raw lasso with signs": func(random source) fixture {
		f := linear(random, component.LeastSquares())
		f.Public = []objective.Part{overFeatures(term(component.L1(0.001, nil)))}
		f.Constraint = []objective.Part{overFeatures(box(features, 0, math.Inf(1)))}
		return f
	},
	"raw ridge with a sum": func(random source) fixture {
		f := linear(random, must(component.Huber(1)))
		f.Public = []objective.Part{overFeatures(term(component.SquaredL2(0.1, nil)))}
		f.Constraint = []objective.Part{overFeatures(near(component.Hyperplane(repeat(features, 1), 1)))}
		return f
	},
	"counts": func(random source) fixture {
		return regression(random, component.Poisson(), func(z float64) float64 { return math.Round(20 * math.Exp(z/2) * random.Float64()) })
	},
	"constrained heron": func(random source) fixture {
		f := heron(random, 20, 0.3)
		a := random.matrix(2, 4)
		f.Constraint = []objective.Part{squares(matrix.Rescaled(a, nil, vector{10, 10, 30, 5}).(*matrix.Dense), random.vector(2, 50))}
		return f
	},
	"distant heron": func(random source) fixture { return heron(random, 1e5, 0) },
	"tiny heron":    func(random source) fixture { return heron(random, 1e-4, 0) },
	"basis pursuit": func(random source) fixture {
		a, truth := random.matrix(12, 24), make(vector, 24)
		truth[3], truth[17] = 2, -1
		f := fixture{variables(24), []drivertest.Site{holding(term(component.L1(1, nil)))}}
		f.Constraint = []objective.Part{squares(a, times(a, truth))}
		return f
	},
	"denoising in two sets": func(random source) fixture {
		f := denoising(random.vector(12, 1), false, 0)
		f.Constraint = []objective.Part{box(12, -0.3, 1), near(component.Halfspace(repeat(12, -1), -3))}
		return f
	},
	"game": func(random source) fixture {
		f := game(random, 0.5)
		f.Constraint = []objective.Part{box(4, -1, 1)}
		return f
	},
	"least norm of the best fits": func(random source) fixture {
		f := fixture{variables(8), []drivertest.Site{
			{Rows: random.matrix(2, 8), Target: random.vector(2, 1)}, {Rows: random.matrix(2, 8), Target: random.vector(2, 1)},
		}}
		f.Model, f.Public = model(component.LeastSquares()), []objective.Part{term(component.SquaredL2(1, repeat(8, 1)))}
		f.Model.IsConstraint = true
		return f
	},
}
