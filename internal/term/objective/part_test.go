package objective_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const n = 6

var (
	must    = termtest.Must[component.Term]
	mustSet = termtest.Must[component.Set]
)

func termsOver(r termtest.Random, m int) map[string]component.Term {
	var gram, game mat.Dense
	root, square := r.Matrix(m+1, m), r.Matrix(m, m)
	gram.Mul(root.T(), root)
	game.Sub(square, square.T())
	game.Add(&game, &gram)
	ball := mustSet(component.Ball(r.Vector(m, 0.1), 1))
	return map[string]component.Term{
		"l1":               must(component.WeightedL1(r.Positive(m, 0.5), nil)),
		"centred l1":       must(component.L1(0.5, r.Vector(m, 1))),
		"squared l2":       must(component.WeightedSquaredL2(r.Positive(m, 0.5), r.Vector(m, 1))),
		"l2":               must(component.L2(0.7, nil)),
		"quadratic":        must(component.Quadratic(1, &gram, r.Vector(m, 1))),
		"operator":         must(component.Operator(1, &game, r.Vector(m, 1))),
		"logistic":         must(component.Loss(1, component.Logistic(), r.Matrix(3, m), []float64{0, 1, 1})),
		"least squares":    must(component.Loss(1, component.LeastSquares(), r.Matrix(2, m), []float64{2, -1})),
		"ball":             must(component.Indicator(ball)),
		"plane":            must(component.Indicator(mustSet(component.Affine(r.Matrix(2, m), r.Vector(2, 1))))),
		"squared distance": must(component.SquaredDistance(2, ball)),
	}
}

// forEachPart places several kinds of term in every way.
func forEachPart(t *testing.T, check func(t *testing.T, r termtest.Random, p *objective.Part)) {
	r := termtest.NewRandom(1)
	some := []int{4, 0, 5, 2}
	for place, part := range map[string]objective.Part{
		"plain":             {},
		"leading":           {Over: []int{0, 1, 2}},
		"some":              {Over: some},
		"scaled":            {Over: some, Scale: r.Positive(4, 1)},
		"evenly scaled":     {Scale: slices.Repeat([]float64{3}, n)},
		"haar":              {Transform: transform.Haar([]int{2, 3}, 2)},
		"scaled haar":       {Over: some, Scale: r.Positive(4, 0.5), Transform: transform.Haar([]int{4}, 2)},
		"difference":        {Transform: transform.Difference([]int{n})},
		"scaled difference": {Over: some, Scale: r.Positive(4, 1), Transform: transform.Difference([]int{4})},
		"image difference":  {Transform: transform.Difference([]int{2, 3})},
		"matrix":            {Over: some, Transform: transform.Matrix(matrix.From(r.Matrix(3, 4)))},
	} {
		m, _ := part.Map(n).Dims()
		for name, term := range termsOver(termtest.NewRandom(2), m) {
			placed := part
			placed.Term = term
			t.Run(place+"/"+name, func(t *testing.T) { check(t, termtest.NewRandom(3), &placed) })
		}
	}
}

func gradient(p *objective.Part, x []float64) []float64 {
	g := make([]float64, len(x))
	p.AddGradient(g, 1, x)
	return g
}

// proxBySplitting finds the prox of a sum in a metric by ADMM with dense matrices, from the terms' own proxes.
func proxBySplitting(parts []objective.Part, metric, x []float64, step float64) []float64 {
	system := mat.DenseCopyOf(mat.NewDiagDense(n, metric))
	maps, points, duals := make([]*mat.Dense, len(parts)), make([]mat.VecDense, len(parts)), make([]mat.VecDense, len(parts))
	for i := range parts {
		m, _ := parts[i].Map(n).Dims()
		maps[i] = mat.NewDense(m, n, nil)
		for j := range n {
			axis, column := make([]float64, n), make([]float64, m)
			axis[j] = 1
			parts[i].Map(n).Apply(column, axis)
			maps[i].SetCol(j, column)
		}
		var square mat.Dense
		square.Mul(maps[i].T(), maps[i])
		system.Add(system, &square)
		points[i].ReuseAsVec(m)
		duals[i].ReuseAsVec(m)
	}
	var inverse mat.Dense
	if err := inverse.Inverse(system); err != nil {
		panic(err)
	}
	var y mat.VecDense
	for moved := 1.0; moved > 1e-11; {
		right := mat.NewVecDense(n, floats.MulTo(make([]float64, n), metric, x))
		for i := range parts {
			var gap, pulled mat.VecDense
			gap.SubVec(&points[i], &duals[i])
			pulled.MulVec(maps[i].T(), &gap)
			right.AddVec(right, &pulled)
		}
		y.MulVec(&inverse, right)
		moved = 0
		for i := range parts {
			var image mat.VecDense
			image.MulVec(maps[i], &y)
			before := slices.Clone(points[i].RawVector().Data)
			points[i].AddVec(&image, &duals[i])
			parts[i].Term.(component.Proximable).Prox(points[i].RawVector().Data, step)
			image.SubVec(&image, &points[i])
			duals[i].AddVec(&duals[i], &image)
			moved += mat.Norm(&image, 2) + floats.Distance(before, points[i].RawVector().Data, 2)
		}
	}
	return y.RawVector().Data
}

var ones = slices.Repeat([]float64{1}, n)

func TestProxMatchesSplitting(t *testing.T) {
	forEachPart(t, func(t *testing.T, r termtest.Random, p *objective.Part) {
		for _, step := range []float64{0.1, 2} {
			x := r.Vector(n, 2)
			y := slices.Clone(x)
			p.Prox(y, step)
			termtest.Near(t, "the prox", y, proxBySplitting([]objective.Part{*p}, ones, x, step), 1e-7)

			p.Prox(r.Vector(n, 2), 1)
			p.Prox(x, step)
			termtest.Near(t, "the same prox again", x, y, 0)
		}
	})
}

func TestDerivativesMatchDifferences(t *testing.T) {
	forEachPart(t, func(t *testing.T, r termtest.Random, p *objective.Part) {
		if !p.IsSmooth() {
			if !math.IsInf(p.Lipschitz(), 1) {
				t.Error("a rough part has a Lipschitz constant")
			}
			return
		}
		x := r.Vector(n, 1)
		jacobian := termtest.Differences(func(x []float64) []float64 { return gradient(p, x) }, x)
		norm := matrix.Norm(&matrix.Dense{Rows: n, Cols: n, Data: jacobian})
		quadratic := p.Form().Quadratic != nil
		separable := p.Form().Separable != nil
		if l := p.Lipschitz(); l < norm*(1-1e-7) || (quadratic || separable || p.IsOperator()) && l > norm*(1+1e-7) {
			t.Errorf("the Lipschitz constant is %g, and the Hessian's norm %g", l, norm)
		}
		if p.IsOperator() {
			return
		}
		value := func(x []float64) []float64 { return []float64{p.Value(x)} }
		termtest.Near(t, "the gradient", gradient(p, x), termtest.Differences(value, x), 1e-6)
		hessian := make([]float64, n*n)
		p.AddHessian(hessian, 1, x)
		simd.Symmetrise(hessian, n)
		termtest.Near(t, "the Hessian", hessian, jacobian, 1e-6)
	})
}

func TestRescaledIsAChangeOfVariables(t *testing.T) {
	forEachPart(t, func(t *testing.T, r termtest.Random, p *objective.Part) {
		factors, u := r.Positive(n, 1), r.Vector(n, 1)
		value, distance := objective.Evaluate([]objective.Part{*p}, floats.MulTo(make([]float64, n), factors, u))
		got, gotDistance := objective.Evaluate([]objective.Part{p.Rescaled(factors)}, u)
		termtest.Near(t, "value and distance", []float64{got, gotDistance}, []float64{value, distance}, 1e-13)
	})
}

func TestSweepsOfAllRowsAreWholeSteps(t *testing.T) {
	forEachPart(t, func(t *testing.T, r termtest.Random, p *objective.Part) {
		if !p.IsBatched() {
			return
		}
		x := r.Vector(n, 1)
		swept, want := slices.Clone(x), slices.Clone(x)
		p.SweepGradient(swept, 0.3, objective.BatchAll)
		p.AddGradient(want, -0.3, x)
		termtest.Near(t, "the gradient sweep", swept, want, 1e-13)
		p.SweepProx(swept, 0.3, objective.BatchAll)
		p.Prox(want, 0.3)
		termtest.Near(t, "the prox sweep", swept, want, 1e-10)
	})
}

func TestMinimisersAreFixedByTheProx(t *testing.T) {
	forEachPart(t, func(t *testing.T, r termtest.Random, p *objective.Part) {
		set, err := p.Minimisers(n)
		if loss := p.Form().Loss; loss != nil && loss.Rows().Loss.Name() == "logistic" {
			if !errors.Is(err, capability.ErrUnknownMinimisers) {
				t.Fatalf("got %v", err)
			}
			return
		}
		if err != nil {
			t.Fatal(err)
		}
		x := r.Vector(n, 2)
		if set.Prox(x, 1); set.Distance(x) > 1e-9 {
			if rows, _ := p.Map(n).Dims(); rows < n {
				t.Fatal("the transform is onto, but misses the term's minimisers")
			}
			return
		}
		y := slices.Clone(x)
		p.Prox(y, 1)
		termtest.Near(t, "the prox of a minimiser", y, x, 1e-8)
	})
}

func TestPartsDoNotAllocate(t *testing.T) {
	forEachPart(t, func(t *testing.T, r termtest.Random, p *objective.Part) {
		x, y := r.Vector(n, 1), make([]float64, n)
		allocations := testing.AllocsPerRun(10, func() {
			copy(y, x)
			p.Prox(y, 0.5)
			p.Value(x)
			p.Distance(x)
			if p.IsSmooth() {
				p.AddGradient(y, 1, x)
			}
			if p.IsBatched() {
				p.SweepProx(y, 0.5, 1)
			}
		})
		if allocations > 0 && !termtest.RaceDetector {
			t.Errorf("%g allocations a call", allocations)
		}
	})
}

func TestTotalVariationMeetsItsOptimalityConditions(t *testing.T) {
	const length, weight = 2000, 0.8
	r := termtest.NewRandom(4)
	for _, decades := range []float64{0, 2} {
		scale := r.Positive(length, decades)
		p := objective.Part{Term: must(component.L1(weight, nil)), Scale: scale, Transform: transform.Difference([]int{length})}
		x := r.Vector(length, 1)
		y := slices.Clone(x)
		p.Prox(y, 1)
		// The running sum of (y − x)/scale is the subgradient of each link.
		dual := 0.0
		for k := range length - 1 {
			dual += (y[k] - x[k]) / scale[k]
			jump := scale[k+1]*y[k+1] - scale[k]*y[k]
			if math.Abs(dual) > weight+1e-7 || math.Abs(jump) > 1e-9 && math.Abs(dual-math.Copysign(weight, jump)) > 1e-7 {
				t.Fatalf("link %d jumps by %g with subgradient %g", k, jump, dual)
			}
		}
	}
}
