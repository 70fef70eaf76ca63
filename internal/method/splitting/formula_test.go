package splitting_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// The formulas below are written out naively, and share no arithmetic with the methods.

type vector = []float64

// plus returns x + c·y.
func plus(x vector, c float64, y vector) vector { return floats.AddScaledTo(slices.Clone(x), x, c, y) }

func each(x vector, f func(v float64) float64) vector {
	y := slices.Clone(x)
	for j, v := range x {
		y[j] = f(v)
	}
	return y
}

func soft(x vector, by float64) vector {
	return each(x, func(v float64) float64 { return math.Copysign(max(math.Abs(v)-by, 0), v) })
}

func clip(x vector, bound float64) vector {
	return each(x, func(v float64) float64 { return min(max(v, -bound), bound) })
}

func times(a mat.Matrix, x vector) vector {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// rows is ½‖Ax − b‖².
type rows struct {
	a *matrix.Dense
	b vector
}

func (r rows) slice(from, to int) rows {
	return rows{r.a.Slice(from, to).(*matrix.Dense), r.b[from:to]}
}

func (r rows) value(x vector) float64 { return math.Pow(floats.Distance(times(r.a, x), r.b, 2), 2) / 2 }

func (r rows) gradient(x vector) vector { return times(r.a.T(), plus(times(r.a, x), -1, r.b)) }

func (r rows) prox(x vector, step float64) vector {
	var system, inverse mat.Dense
	system.Mul(r.a.T(), r.a)
	system.Scale(step, &system)
	for j := range x {
		system.Set(j, j, system.At(j, j)+1)
	}
	if err := inverse.Inverse(&system); err != nil {
		panic(err)
	}
	return times(&inverse, plus(x, step, times(r.a.T(), r.b)))
}

func differences(n int) mat.Matrix {
	d := mat.NewDense(n-1, n, nil)
	for i := range n - 1 {
		d.Set(i, i, -1)
		d.Set(i, i+1, 1)
	}
	return d
}

const size, cycles = 5, 30

func checkIterates(t *testing.T, f fixture, cycle func(k float64, x vector) vector) driver.Iterate {
	t.Helper()
	x := slices.Clone(f.Start)
	for k := 1; k <= cycles; k++ {
		x = cycle(float64(k), x)
	}
	var last driver.Outcome
	for _, watched := range []bool{false, true} {
		last = f.until(driver.Stop{Cycles: cycles, Watched: watched}).run(t)
		if off := gap(last.X, x); off > 1e-9 {
			t.Errorf("watched %v: x = %v, want %v: off by %.1e", watched, last.X, x, off)
		}
	}
	return last.Iterate
}

func TestPenaltyMethodsFollowTheirFormulas(t *testing.T) {
	random := seeded(1)
	first, second := rows{random.matrix(5, size), random.vector(5, 1)}, rows{random.matrix(4, size), random.vector(4, 1)}
	g := rows{random.matrix(2, size), random.vector(2, 1)}
	lg := math.Pow(matrix.Norm(g.a), 2)
	f := fixture{variables(size), []drivertest.Site{
		holding(batched(2, using(objective.UseProx, squares(first.a, first.b)))),
		holding(batched(3, using(objective.UseGradient, squares(second.a, second.b))), term(component.L1(0.3, nil))),
	}}
	f.Public = []objective.Part{using(objective.UseGradient, term(component.SquaredL2(0.5, nil))), term(component.L1(0.1, nil))}
	f.Constraint, f.Start = []objective.Part{squares(g.a, g.b)}, random.vector(size, 1)

	sum := func(x vector) vector { return plus(second.gradient(x), 0.5, x) }
	sweepFirst := func(x vector, a float64) vector {
		return first.slice(4, 5).prox(first.slice(2, 4).prox(first.slice(0, 2).prox(x, a), a), a)
	}
	sweep := func(x vector, a float64) vector { return soft(soft(sweepFirst(x, a), 0.3*a), 0.1*a) }
	gfbp := func(_, a, b float64, x vector) vector {
		return sweep(plus(plus(x, -a, sum(x)), -a*b, g.gradient(x)), a)
	}
	tseng := func(_, a, b float64, x vector) vector {
		y := plus(x, -a, sum(x))
		p := sweep(y, a)
		return g.prox(plus(plus(x, -1, y), 1, plus(p, -a, sum(p))), a*b)
	}
	for name, cycle := range map[string]func(k, a, b float64, x vector) vector{
		"gfbp": gfbp,
		"ipgm": func(_, a, b float64, x vector) vector {
			x = sweepFirst(plus(x, -a*b, g.gradient(x)), a)
			x = plus(x, -a, second.slice(0, 3).gradient(x))
			x = soft(plus(x, -a, second.slice(3, 4).gradient(x)), 0.3*a)
			return soft(plus(x, -a*0.5, x), 0.1*a)
		},
		"nfbp": func(k, a, b float64, x vector) vector {
			y := gfbp(k, a, b, x)
			return plus(y, 1/math.Sqrt(k+1), plus(y, -1, x))
		},
		"backward":             func(_, a, b float64, x vector) vector { return g.prox(sweep(plus(x, -a, sum(x)), a), a*b) },
		"backward-tseng":       tseng,
		"backward-primal-dual": tseng,
	} {
		t.Run(name, func(t *testing.T) {
			weighted, weight := make(vector, size), 0.0
			it := checkIterates(t, f.with(name, "step", "1/(k+20)", "penalty", "0.9*k/Lg"), func(k float64, x vector) vector {
				a := 1 / (k + 20)
				weighted, weight = plus(weighted, a, x), weight+a
				return cycle(k, a, 0.9*k/lg, x)
			})
			floats.Scale(1/weight, weighted)
			x := it.X
			value := first.value(x) + second.value(x) + 0.4*floats.Norm(x, 1) + 0.25*floats.Dot(x, x)
			if off := max(gap(it.Average, weighted), gap(vector{it.Objective, it.ConstraintValue}, vector{value, g.value(x)})); off > 1e-9 {
				t.Errorf("the average, F or g is off by %.1e", off)
			}
		})
	}
}

// denoising is ½‖x − signal‖² + 0.4‖Dx‖₁, with the second term at a site or at the coordinator.
func denoising(signal vector, public bool, mu float64) fixture {
	prior := term(component.L1(0.4, nil))
	if mu > 0 {
		prior = term(component.Envelope(mu, prior.Term))
	}
	n := len(signal)
	f := fixture{variables(n), []drivertest.Site{holding(term(component.SquaredL2(1, signal)))}}
	if f.Start = make(vector, n); public {
		f.Public = []objective.Part{differenced(n, prior)}
	} else {
		f.sites = append(f.sites, holding(differenced(n, prior)))
	}
	return f
}

func TestPrimalDualFollowsItsFormula(t *testing.T) {
	const mu = 0.2
	signal, d := seeded(2).vector(size, 1), differences(size)
	for _, public := range []bool{false, true} {
		f, v := denoising(signal, public, mu), make(vector, size-1)
		f.Constraint = []objective.Part{box(size, -0.5, 0.5)}
		checkIterates(t, f.with("backward-primal-dual", "step", "2/(k+7)", "penalty", "k"), func(k float64, x vector) vector {
			a := 2 / (k + 7)
			p := plus(x, -a, plus(plus(x, -1, signal), 1, times(d.T(), v)))
			yi := plus(plus(v, -a*mu, v), a, times(d, x))
			pi := clip(yi, 0.4)
			z := plus(x, -a, plus(plus(p, -1, signal), 1, times(d.T(), pi)))
			v = plus(plus(plus(v, -1, yi), 1-a*mu, pi), a, times(d, p))
			return plus(z, a*k/(1+a*k), plus(clip(z, 0.5), -1, z))
		})
	}
}

// inertial returns the cycle of a fixed-step method with the map j.
func inertial(name string, start vector, j func(vector) vector) func(k float64, x vector) vector {
	previous, t := start, 1.0
	return func(k float64, x vector) vector {
		theta := (k - 1) / (14*k + 2.5)
		if name == "pgm" {
			theta = 0
		} else if name == "fista" && k > 1 {
			later := (1 + math.Sqrt(1+4*t*t)) / 2
			theta, t = (t-1)/later, later
		}
		y := plus(x, theta, plus(x, -1, previous))
		if previous = x; name == "apfbnsm" {
			y = plus(y, 0.5+1/(200*k), plus(j(y), -1, y))
		}
		return j(y)
	}
}

func TestFixedStepMethodsFollowTheirFormulas(t *testing.T) {
	random := seeded(3)
	data, metric := rows{random.matrix(8, size), random.vector(8, 3)}, vector{30, 35, 40, 45, 50}
	j := func(y vector) vector {
		x := data.gradient(y)
		for i, m := range metric {
			x[i] = clip(soft(vector{y[i] - 0.9*x[i]/m}, 0.9*0.7/m), 0.6)[0]
		}
		return x
	}
	for _, name := range []string{"pgm", "fista", "inertial-fb", "apfbnsm"} {
		for holder, sites := range map[string][]drivertest.Site{"public": nil, "private": {holding(term(component.L1(0.7, nil)))}} {
			t.Run(name+"/"+holder, func(t *testing.T) {
				f := fixture{variables(size), append(sites, holding(squares(data.a, data.b)))}
				if sites == nil {
					f.Public = []objective.Part{term(component.L1(0.7, nil))}
				}
				f.Constraint, f.Start, f.Settings.Metric = []objective.Part{box(size, -0.6, 0.6)}, random.vector(size, 1), metric
				checkIterates(t, f.with(name, "step", "0.9"), inertial(name, f.Start, j))
			})
		}
	}
}

func TestSaddlePointFormFollowsItsFormula(t *testing.T) {
	const tau, sigma = 0.3, 0.5
	signal, d := seeded(4).vector(size, 1), differences(size)
	j := func(pair vector) vector {
		y, w := pair[:size], pair[size:]
		x := plus(y, -tau, plus(plus(y, -1, signal), 1, times(d.T(), w)))
		return append(x, clip(plus(w, sigma, times(d, plus(plus(x, 1, x), -1, y))), 0.4)...)
	}
	for _, name := range []string{"inertial-fb", "apfbnsm"} {
		for _, public := range []bool{false, true} {
			pair := make(vector, 2*size-1)
			cycle := inertial(name, pair, j)
			checkIterates(t, denoising(signal, public, 0).with(name, "primal_step", "0.3", "dual_step", "0.5"), func(k float64, _ vector) vector {
				pair = cycle(k, pair)
				return pair[:size]
			})
		}
	}
}

// Under standardize the iterates are those in sⱼxⱼ, where the box and L are measured too.
func TestStandardizeChangesTheVariables(t *testing.T) {
	const count = 12
	random := seeded(5)
	data := rows{matrix.Rescaled(random.matrix(count, size), repeat(size, -1), vector{1, 2, 0.5, 3, 1.5}).(*matrix.Dense), random.vector(count, 2)}
	_, factors := matrix.ColumnMoments(data.a)
	factors = each(factors, func(squares float64) float64 { return math.Sqrt(count / squares) })
	scaled := rows{matrix.Rescaled(data.a, nil, factors).(*matrix.Dense), data.b}
	l, lg := math.Pow(matrix.Norm(scaled.a), 2)/count, math.Pow(floats.Max(factors), 2)

	f := fixture{variables(size), []drivertest.Site{{Rows: data.a, Target: data.b}}}
	f.Model, f.Start = model(component.LeastSquares()), random.vector(size, 1)
	f.Model.Standardize = true
	f.Public, f.Constraint = []objective.Part{term(component.L1(0.05, nil))}, []objective.Part{box(size, -0.1, 0.1)}
	checkIterates(t, f.with("gfbp", "step", "1/(L*k)", "penalty", "0.9*L*k/Lg"), func(k float64, x vector) vector {
		u, outside := floats.DivTo(slices.Clone(x), x, factors), plus(x, -1, clip(x, 0.1))
		u = plus(u, -0.9/lg, floats.MulTo(outside, outside, factors))
		for i := range count {
			u = scaled.slice(i, i+1).prox(u, 1/(l*k*count))
		}
		return floats.MulTo(u, soft(u, 0.05/(l*k)), factors)
	})
}

func TestTheModelAsConstraint(t *testing.T) {
	const count = 4
	random := seeded(6)
	data := rows{random.matrix(count, size), random.vector(count, 2)}
	first, second := data.slice(0, 1), data.slice(1, count)
	lg := math.Pow(matrix.Norm(data.a), 2) / count
	f := fixture{variables(size), []drivertest.Site{{Rows: first.a, Target: first.b}, {Rows: second.a, Target: second.b}}}
	f.Model, f.Start, f.Public = model(component.LeastSquares()), make(vector, size), []objective.Part{term(component.L1(0.2, nil))}
	f.Model.IsConstraint = true
	for name, cycle := range map[string]func(k float64, x vector) vector{
		"gfbp":     func(k float64, x vector) vector { return soft(plus(x, -0.9/lg/count, data.gradient(x)), 0.2/k) },
		"backward": func(k float64, x vector) vector { return data.prox(soft(x, 0.2/k), 0.9/lg/count) },
	} {
		it := checkIterates(t, f.with(name, "step", "1/k", "penalty", "0.9*k/Lg"), cycle)
		want := vector{0.2 * floats.Norm(it.X, 1), data.value(it.X) / count}
		if gap(vector{it.Objective, it.ConstraintValue}, want) > 1e-12 {
			t.Errorf("%s: F and g are %v and %v, want %v", name, it.Objective, it.ConstraintValue, want)
		}
	}
}
