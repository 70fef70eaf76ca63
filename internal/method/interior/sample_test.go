package interior_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

var inf = math.Inf(1)

func must[T any](value T, err error) T { return methodtest.Must(value, err) }

func plain(term component.Term, err error) objective.Part {
	return objective.Part{Term: must(term, err)}
}

func set(s component.Set, err error) objective.Part {
	return objective.Part{Term: methodtest.In(s, err)}
}

func dense(rows ...vector) *matrix.Dense {
	a := &matrix.Dense{Rows: len(rows), Cols: len(rows[0])}
	for _, row := range rows {
		a.Data = append(a.Data, row...)
	}
	return a
}

func through(a matrix.Matrix, part objective.Part) objective.Part {
	part.Transform = transform.Matrix(a)
	return part
}

func between(lower vector, a matrix.Matrix, upper vector) objective.Part {
	return through(a, set(component.Box(lower, upper)))
}

func normals(random *rand.Rand, count int) vector {
	v := make(vector, count)
	for k := range v {
		v[k] = random.NormFloat64()
	}
	return v
}

func problemOf(n int, public ...objective.Part) driver.Problem {
	return driver.Problem{Variables: objective.Variables{Count: n}, Public: public}
}

// eachAtASite gives each part a site of its own.
func eachAtASite(parts ...objective.Part) []drivertest.Site {
	sites := make([]drivertest.Site, len(parts))
	for i := range parts {
		sites[i].Terms = parts[i : i+1]
	}
	return sites
}

type run struct {
	driver.Outcome
	rounds int
	prices []driver.Prices
}

func solveBy(t *testing.T, name string, p driver.Problem, sites []drivertest.Site, want driver.Status) run {
	t.Helper()
	problem, direct := drivertest.Setup(t, p, sites, auto.Families)
	method := must(auto.New(t.Context(), name, problem, direct))
	r := run{Outcome: must(driver.Drive(t.Context(), problem, method)), rounds: direct.Stats().Rounds}
	if r.Status != want {
		t.Fatalf("%s: %s after %d cycles, want %s: %s", name, r.Status, r.Cycles, want, r.Cause)
	}
	if want == driver.Solved {
		r.prices = must(auto.Prices(t.Context(), problem, direct, method, r.X, func(string) bool { return true }))
	}
	return r
}

func solve(t *testing.T, p driver.Problem, sites []drivertest.Site, want driver.Status) run {
	t.Helper()
	return solveBy(t, auto.InteriorPoint, p, sites, want)
}

// program is the least of ½Σ squares·x² + costs·x over x ≥ 0 and lower ≤ Ax ≤ upper. It is made from its answer.
type program struct {
	a                            *matrix.Dense
	lower, upper, squares, costs vector
	least                        float64
}

// drawProgram has rows and columns whose units differ by up to 10^(2·decades), repeated equations,
// and rows and bounds that the answer rests on with no multiplier.
func drawProgram(seed uint64, decades float64, quadratic bool) program {
	const m, n = 24, 18
	random := rand.New(rand.NewPCG(seed, 7))
	unit := func() float64 { return math.Pow(10, decades*(2*random.Float64()-1)) }
	either := func(v float64) float64 { return v * float64(random.IntN(2)) }
	p := program{a: &matrix.Dense{Rows: m, Cols: n, Data: make(vector, m*n)}, squares: make(vector, n), costs: make(vector, n)}
	x, columns := make(vector, n), make(vector, n)
	for j := range x {
		columns[j] = unit()
		x[j] = either(1+random.Float64()) / columns[j]
		if quadratic {
			p.squares[j] = either(columns[j] * columns[j])
		}
		p.costs[j] = -p.squares[j] * x[j]
		if x[j] == 0 {
			p.costs[j] = either(columns[j])
		}
	}
	for i := range m {
		row, scale := p.a.Row(i), unit()
		for range 4 {
			j := random.IntN(n)
			row[j] = scale * columns[j] * random.NormFloat64()
		}
		value, y := floats.Dot(row, x), random.NormFloat64()/scale
		lower, upper := value, value
		switch i % 6 {
		case 1:
			copy(row, p.a.Row(i-1))
			lower, upper, y = p.lower[i-1], p.upper[i-1], 0
		case 2, 3:
			lower, y = -inf, either(math.Abs(y))
		case 4:
			lower, upper, y = value-scale, 1e20, 0
		case 5:
			upper, y = value+scale, -math.Abs(y)
		}
		p.lower, p.upper = append(p.lower, lower), append(p.upper, upper)
		floats.AddScaled(p.costs, -y, row)
	}
	for j, v := range x {
		p.least += (p.squares[j]*v/2 + p.costs[j]) * v
	}
	return p
}

// dealt keeps the objective and the bounds public, and deals the rows to three sites.
func (p program) dealt() (driver.Problem, []drivertest.Site) {
	n, third := p.a.Cols, p.a.Rows/3
	var rows []objective.Part
	for from := 0; from < p.a.Rows; from += third {
		rows = append(rows, between(p.lower[from:from+third], p.a.Slice(from, from+third), p.upper[from:from+third]))
	}
	return problemOf(n, plain(component.Linear(1, p.costs)), plain(component.WeightedSquaredL2(p.squares, nil)),
		set(component.Box(make(vector, n), nil))), eachAtASite(rows...)
}
