package component_test

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const size = 5

var (
	must    = termtest.Must[component.Term]
	mustSet = termtest.Must[component.Set]
)

// orthant is a user's set: it shows nothing but its projection.
type orthant struct{}

func (orthant) Project(x []float64) {
	for j, v := range x {
		x[j] = max(v, 0)
	}
}

func allSets(r termtest.Random) map[string]component.Set {
	inf := math.Inf(1)
	var deficient mat.Dense
	deficient.Mul(r.Matrix(4, 2), r.Matrix(2, size))
	var reached mat.VecDense
	reached.MulVec(&deficient, mat.NewVecDense(size, r.Vector(size, 1)))
	return map[string]component.Set{
		"box":        mustSet(component.Box([]float64{-1, -inf, 0, 0.5, -inf}, []float64{1, 0.3, inf, 0.5, inf})),
		"lower box":  mustSet(component.Box(make([]float64, size), nil)),
		"ball":       mustSet(component.Ball(r.Vector(size, 1), 1.5)),
		"point":      mustSet(component.Ball(r.Vector(size, 1), 0)),
		"l1 ball":    mustSet(component.L1Ball(r.Vector(size, 1), 2)),
		"l1 point":   mustSet(component.L1Ball(nil, 0)),
		"halfspace":  mustSet(component.Halfspace(r.Vector(size, 3), 0.5)),
		"hyperplane": mustSet(component.Hyperplane(r.Vector(size, 3), -2)),
		"affine":     mustSet(component.Affine(&deficient, reached.RawVector().Data)),
		"polyhedron": mustSet(component.Polyhedron(r.Matrix(4, size), []float64{-1, 0.5, -inf, 0}, []float64{1, 0.5, -1, inf})),
		"simplex":    mustSet(component.Simplex(2)),
		"own":        orthant{},
	}
}

func allLosses(r termtest.Random) map[string]component.Term {
	terms := make(map[string]component.Term)
	for _, loss := range []component.RowLoss{
		component.LeastSquares(), component.Logistic(), component.Hinge(), component.Poisson(), component.Absolute(),
		termtest.Must(component.Huber(0.7)), termtest.Must(component.Quantile(0.3)),
	} {
		for shape, rows := range map[string]int{"one row": 1, "wide": 3, "tall": 14} {
			target := make([]float64, rows)
			for i := range target {
				target[i] = float64((i + 1) % 2)
			}
			a := termtest.NewRandom(uint64(rows)).Matrix(rows, size)
			a.Scale(0.5, a)
			terms[loss.Name()+", "+shape] = must(component.Loss(0.6, loss, a, target))
		}
		band := mat.NewBandDense(size, size, 1, 0, r.Vector(2*size, 1))
		terms[loss.Name()+", sparse"] = must(component.Loss(0.6, loss, band, []float64{1, 0, 0, 1, 1}))
	}
	return terms
}

// allTerms returns one or more of every term in the catalogue, over size variables.
func allTerms() map[string]component.Term {
	r := termtest.NewRandom(1)
	center, weights := r.Vector(size, 1), []float64{0.5, 0, 2, 1, 0.1}
	var singular, skew, mixed mat.Dense
	root, square := r.Matrix(3, size), r.Matrix(size, size)
	singular.Mul(root.T(), root)
	skew.Sub(square, square.T())
	mixed.Add(&singular, &skew)
	terms := map[string]component.Term{
		"l1":                  must(component.L1(0.7, nil)),
		"centred l1":          must(component.L1(0.7, center)),
		"weighted l1":         must(component.WeightedL1(weights, center)),
		"l2":                  must(component.L2(1.3, center)),
		"weightless l2":       must(component.L2(0, nil)),
		"linf":                must(component.LInf(1.3, center)),
		"weightless linf":     must(component.LInf(0, nil)),
		"squared l2":          must(component.SquaredL2(0.8, nil)),
		"weighted squared l2": must(component.WeightedSquaredL2(weights, center)),
		"group l2":            must(component.GroupL2(0.9, [][]int{{3, 0}, {1}})),
		"linear":              must(component.Linear(2, center)),
		"quadratic":           must(component.Quadratic(0.5, &singular, center)),
		"lopsided quadratic":  must(component.Quadratic(0.5, &mixed, nil)),
		"known values":        must(component.KnownValues(2, center, []float64{1, 0, 0, 0.5, 1})),
		"skew operator":       must(component.Operator(0.5, &skew, center)),
		"operator":            must(component.Operator(2, &mixed, center)),
		"operator constraint": must(component.OperatorConstraint(1, &mixed, center)),
		"weightless distance": must(component.Distance(0, mustSet(component.Simplex(1)))),
		"weightless squared":  must(component.SquaredDistance(0, mustSet(component.Simplex(1)))),
	}
	for name, set := range allSets(r) {
		terms["indicator of "+name] = must(component.Indicator(set))
		terms["distance to "+name] = must(component.Distance(0.8, set))
		terms["squared distance to "+name] = must(component.SquaredDistance(1.7, set))
	}
	for name, loss := range allLosses(r) {
		terms[name] = loss
	}
	for _, name := range []string{"centred l1", "linf", "group l2", "quadratic", "indicator of ball", "hinge, one row"} {
		terms["envelope of "+name] = must(component.Envelope(0.4, terms[name]))
	}
	return terms
}
