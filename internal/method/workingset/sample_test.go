package workingset_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/pkg/component"
)

var (
	must    = termtest.Must[component.Term]
	mustSet = termtest.Must[component.Set]

	squares, logistic, poisson = component.LeastSquares(), component.Logistic(), component.Poisson()
	hinge, absolute            = component.Hinge(), component.Absolute()
	huber, quantile            = termtest.Must(component.Huber(0.5)), termtest.Must(component.Quantile(0.3))
)

// design draws rows whose last column is the intercept's.
type design func(r *rand.Rand) matrix.Matrix

// dense draws normal entries, and lets alter change each row's features.
func dense(rows, features int, alter func(row []float64)) design {
	return func(r *rand.Rand) matrix.Matrix {
		a := &matrix.Dense{Rows: rows, Cols: features + 1, Data: make([]float64, rows*(features+1))}
		for i := range rows {
			row := a.Row(i)
			for j := range features {
				row[j] = r.NormFloat64()
			}
			if row[features] = 1; alter != nil {
				alter(row[:features])
			}
		}
		return a
	}
}

func correlated(row []float64) {
	for j := 1; j < len(row); j++ {
		row[j] = 0.95*row[j-1] + 0.3*row[j]
	}
}

// badlyScaled puts the columns off centre, in units a million times apart.
func badlyScaled(row []float64) {
	for j := range row {
		row[j] = (row[j] + float64(j%5)) * math.Pow(10, float64(j%7-3))
	}
}

// degenerate repeats ten columns, empties five and makes one constant.
func degenerate(row []float64) {
	copy(row[10:20], row)
	clear(row[20:25])
	row[25] = 7
}

// sparse draws perRow entries for each row. With a skew above 1 the first columns are common and the rest rare, like words.
func sparse(rows, features, perRow int, skew float64) design {
	return func(r *rand.Rand) matrix.Matrix {
		a := &matrix.Sparse{Rows: rows, Cols: features + 1, Start: []int{0}}
		for range rows {
			var index []int32
			for len(index) < perRow {
				if j := int32(float64(features) * math.Pow(r.Float64(), skew)); !slices.Contains(index, j) {
					index, a.Value = append(index, j), append(a.Value, r.NormFloat64())
				}
			}
			slices.Sort(index)
			a.Index, a.Value = append(append(a.Index, index...), int32(features)), append(a.Value, 1)
			a.Start = append(a.Start, len(a.Index))
		}
		return a
	}
}

// sample is pooled rows, with targets from a model that uses every tenth column.
type sample struct {
	loss   component.RowLoss
	rows   matrix.Matrix
	target []float64
}

func draw(loss component.RowLoss, d design) sample {
	r := rand.New(rand.NewPCG(3, 4))
	a := d(r)
	rows, n := a.Dims()
	truth, target := make([]float64, n), make([]float64, rows)
	for j := 0; j < n-1; j += 10 {
		truth[j] = r.NormFloat64()
	}
	matrix.MulVec(target, a, truth)
	floats.AddConst(-floats.Sum(target)/float64(rows), target)
	floats.Scale(2*math.Sqrt(float64(rows))/floats.Norm(target, 2), target)
	for i, z := range target {
		switch z += r.NormFloat64(); loss.Name() {
		case logistic.Name(), hinge.Name():
			target[i] = max(0, math.Copysign(1, z))
		case poisson.Name():
			target[i] = math.Floor(math.Exp(1 + z/3))
		default:
			target[i] = 5 + z
		}
	}
	return sample{loss, a, target}
}

// fit is a model of a sample, with penalties on all but the intercept.
type fit struct {
	sample
	l1, l2      float64
	standardize bool
	// others are more public terms, and set the constraint. Unless they say otherwise, they too spare the intercept.
	others []objective.Part
	set    component.Set
}

func (f fit) setup(tb testing.TB, sites int) (*driver.Problem, *round.Direct) {
	tb.Helper()
	rows, n := f.rows.Dims()
	p := driver.Problem{
		Variables: objective.Variables{Count: n, Intercept: true},
		Model:     &driver.Model{Loss: f.loss.(datafit.RowLoss), Standardize: f.standardize},
		Public:    slices.Clone(f.others),
		Stop:      driver.Stop{MaxCycles: 300},
	}
	if f.l1 > 0 {
		p.Public = append(p.Public, objective.Part{Term: must(component.L1(f.l1, nil))})
	}
	if f.l2 > 0 {
		p.Public = append(p.Public, objective.Part{Term: must(component.SquaredL2(f.l2, nil))})
	}
	for i := range p.Public {
		if p.Public[i].Over == nil {
			p.Public[i].Over = first(n - 1)
		}
	}
	if f.set != nil {
		p.Constraint = []objective.Part{{Term: must(component.SquaredDistance(1, f.set)), Over: first(n - 1)}}
	}
	shares := make([]drivertest.Site, sites)
	for i := range shares {
		from, to := i*rows/sites, (i+1)*rows/sites
		shares[i] = drivertest.Site{Rows: f.rows.Slice(from, to), Target: f.target[from:to]}
	}
	return drivertest.Setup(tb, p, shares, auto.Families)
}

func first(n int) []int {
	indices := make([]int, n)
	for j := range indices {
		indices[j] = j
	}
	return indices
}

func start(tb testing.TB, method string, p *driver.Problem, r round.Ring) driver.Method {
	tb.Helper()
	m, err := auto.New(tb.Context(), method, p, r)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func run(tb testing.TB, method string, p *driver.Problem, r round.Ring) driver.Outcome {
	tb.Helper()
	outcome, err := driver.Drive(tb.Context(), p, start(tb, method, p, r))
	if err != nil {
		tb.Fatal(err)
	}
	return outcome
}
