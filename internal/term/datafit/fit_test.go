package datafit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const width = 3

// draw returns rows that suit the loss, with whole weights from 0 up, tied times and two strata.
func draw(loss Loss, rows int, seed uint64) Data {
	random := rand.New(rand.NewPCG(seed, 7))
	a := &matrix.Dense{Rows: rows, Cols: width}
	d := Data{Matrix: a, Weight: 0.3, Margins: 1}
	target := loss.Traits().Target
	for range rows {
		a.Data = append(a.Data, random.NormFloat64(), float64(random.IntN(2)), 1+random.Float64())
		d.Weights, d.Offset = append(d.Weights, float64(random.IntN(4))), append(d.Offset, random.NormFloat64()/2)
		d.Time, d.Strata = append(d.Time, float64(random.IntN(rows/5))), append(d.Strata, int32(random.IntN(2)))
		d.Target = append(d.Target, map[Target]float64{
			Real: random.NormFloat64(), Binary: float64(random.IntN(2)), Event: float64(random.IntN(2)),
			Count: float64(random.IntN(5)), Positive: random.ExpFloat64(), Level: float64(random.IntN(4)),
		}[target])
	}
	if target == Level {
		d.Margins, d.Offset = 3, nil
	}
	return d
}

func mustFit(t *testing.T, loss Loss, d Data) Fit {
	t.Helper()
	fit, err := New(loss, d)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

func point(n int, seed uint64) []float64 {
	random, x := rand.New(rand.NewPCG(seed, 9)), make([]float64, n)
	for j := range x {
		x[j] = random.NormFloat64() / 2
	}
	return x
}

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !(floats.Distance(got, want, 2) <= tolerance*floats.Norm(want, 2)) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func eachLoss(t *testing.T, test func(t *testing.T, loss Loss)) {
	for _, kind := range Kinds {
		t.Run(kind.Name, func(t *testing.T) { test(t, kind.Default()) })
	}
}

// expanded returns the value, the gradient, the diagonal and the full Hessian.
func expanded(fit Fit, x []float64) (value float64, e Expansion) {
	n := len(x)
	e = Expansion{Gradient: make([]float64, n), Size: make([]float64, n), Diagonal: make([]float64, n), Hessian: make([]float64, n*n)}
	value = fit.Expand(x, e)
	simd.Symmetrise(e.Hessian, n)
	return value, e
}

func TestDerivativesMatchDifferences(t *testing.T) {
	eachLoss(t, func(t *testing.T, loss Loss) {
		const h = 1e-6
		fit := mustFit(t, loss, draw(loss, 300, 1))
		n, x := fit.Size(), point(fit.Size(), 2)
		_, e := expanded(fit, x)
		for j := range n {
			unit, product := make([]float64, n), make([]float64, n)
			unit[j] = 1
			up, above := expanded(fit, floats.AddScaledTo(make([]float64, n), x, h, unit))
			down, below := expanded(fit, floats.AddScaledTo(make([]float64, n), x, -h, unit))
			if slope := (up - down) / (2 * h); math.Abs(slope-e.Gradient[j]) > 1e-7*e.Size[j] || e.Size[j] < math.Abs(e.Gradient[j]) {
				t.Errorf("entry %d of the gradient is %g, of size %g; want %g", j, e.Gradient[j], e.Size[j], slope)
			}
			floats.Scale(1/(2*h), floats.SubTo(above.Gradient, above.Gradient, below.Gradient))
			near(t, "the Hessian", e.Hessian[j*n:(j+1)*n], above.Gradient, 1e-6)
			fit.AddHessianProduct(product, x, unit)
			near(t, "its product", product, e.Hessian[j*n:(j+1)*n], 1e-12)
			near(t, "its diagonal", e.Diagonal[j:j+1], e.Hessian[j*n+j:][:1], 1e-12)
		}
	})
}

// repeated returns the data with each row as many times as copies says.
func repeated(d Data, copies func(weight float64) int) Data {
	var order []int32
	for i, weight := range d.Weights {
		order = append(order, slices.Repeat([]int32{int32(i)}, copies(weight))...)
	}
	pick := (&coxFit{order: order}).sorted
	long := Data{Matrix: matrix.PickRows(d.Matrix, order), Weight: d.Weight, Margins: d.Margins}
	long.Target, long.Weights, long.Offset, long.Time = pick(d.Target), pick(d.Weights), pick(d.Offset), pick(d.Time)
	for _, i := range order {
		long.Strata = append(long.Strata, d.Strata[i])
	}
	return long
}

func requireSameFunction(t *testing.T, got, want Fit) {
	t.Helper()
	x := point(want.Size(), 3)
	gotValue, g := expanded(got, x)
	wantValue, w := expanded(want, x)
	near(t, "the expansion", slices.Concat([]float64{gotValue}, g.Gradient, g.Hessian), slices.Concat([]float64{wantValue}, w.Gradient, w.Hessian), 1e-12)
	if a, b := got.Recede(x, 0), want.Recede(x, 0); a.Slope != b.Slope && math.Abs(a.Slope-b.Slope) > 1e-12*b.Slope {
		t.Errorf("the recession is %v, want %v", a, b)
	}
}

func TestAWeightRepeatsARow(t *testing.T) {
	eachLoss(t, func(t *testing.T, loss Loss) {
		d := draw(loss, 300, 4)
		fit := mustFit(t, loss, d)
		requireSameFunction(t, fit, mustFit(t, loss, repeated(d, func(weight float64) int { return min(1, int(weight)) })))
		plain := d
		plain.Weights = nil
		requireSameFunction(t, fit, mustFit(t, loss, plain).Reweighted(d.Weights, d.Weight))
		if loss.Traits().Target != Event { // Efron's rule tells one heavy event from several tied ones
			long := repeated(d, func(weight float64) int { return int(weight) })
			long.Weights = nil
			requireSameFunction(t, fit, mustFit(t, loss, long))
		}
	})
}

func TestCompressedRowsAndGivenProductsAgree(t *testing.T) {
	eachLoss(t, func(t *testing.T, loss Loss) {
		d := draw(loss, 300, 5)
		fit, rows := mustFit(t, loss, d), len(d.Target)
		x, sparse := point(fit.Size(), 6), &matrix.Sparse{Rows: rows, Cols: width, Start: []int{0}}
		for i := range rows {
			for j, v := range d.Matrix.(*matrix.Dense).Row(i) {
				if v != 0 {
					sparse.Index, sparse.Value = append(sparse.Index, int32(j)), append(sparse.Value, v)
				}
			}
			sparse.Start = append(sparse.Start, len(sparse.Index))
		}
		d.Matrix = sparse
		requireSameFunction(t, mustFit(t, loss, d), fit)

		products, slope, gradient := make([]float64, d.Margins*rows), make([]float64, d.Margins*rows), make([]float64, len(x))
		for k := range d.Margins {
			matrix.MulVec(products[k*rows:][:rows], sparse, x[k*width:][:width])
		}
		value := fit.AtProducts(slope, products)
		for k := range d.Margins {
			matrix.AddMulTrans(gradient[k*width:][:width], sparse, slope[k*rows:][:rows])
		}
		want, e := expanded(fit, x)
		near(t, "at given products", append(gradient, value), append(e.Gradient, want), 1e-12)
	})
}

func TestRecessionIsTheFinalSlope(t *testing.T) {
	eachLoss(t, func(t *testing.T, loss Loss) {
		const far = 1e9
		fit := mustFit(t, loss, draw(loss, 50, 7))
		direction := point(fit.Size(), 8)
		got := fit.Recede(direction, 0)
		floats.Scale(far, direction)
		want := fit.Expand(direction, Expansion{}) / far
		if got.Rising == 0 || !(math.IsInf(got.Slope, 1) && want > far || math.Abs(got.Slope-want) < 1e-6*want) {
			t.Errorf("got %+v, want a slope of %g", got, want)
		}
	})
}

func TestScoresAddUpAndDevianceFollowsTheLoss(t *testing.T) {
	eachLoss(t, func(t *testing.T, loss Loss) {
		if row, ok := loss.(RowLoss); ok && (row.Family() == nil) != (loss.Traits().Dispersion == NoLikelihood) {
			t.Fatal("its family and its dispersion disagree")
		}
		if loss.Traits().Dispersion == NoLikelihood {
			return
		}
		d := draw(loss, 300, 9)
		fit := mustFit(t, loss, d)
		x, y, sum := point(fit.Size(), 10), point(fit.Size(), 11), make([]float64, fit.Size())
		value, e := expanded(fit, x)
		fit.Scores(x, func(_ int, score []float64) { floats.AddScaled(sum, -d.Weight, score) })
		near(t, "the scores", sum, e.Gradient, 1e-11)
		change := d.Weight * (fit.Totals(x).Deviance - fit.Totals(y).Deviance) / 2
		near(t, "the change in deviance", []float64{change}, []float64{value - fit.Expand(y, Expansion{})}, 1e-11)
	})
}

func TestNuisanceDerivativesMatchDifferences(t *testing.T) {
	const h = 1e-4
	loss := negativeBinomialKind.Default().(NuisanceLoss)
	for _, theta := range []float64{1e-3, 0.7, 11.5, 40, 1e4} {
		for _, b := range []float64{0, 1, 2.5, 300} {
			cost := func(z, logChange float64) float64 {
				family := loss.WithNuisance(theta * math.Exp(logChange)).Family()
				return family.Deviance(z, b)/2 - family.Saturated(b, 1, 1)
			}
			first, second, cross := loss.WithNuisance(theta).NuisanceDerivatives(1.3, b)
			up, _, _ := loss.WithNuisance(theta*math.Exp(h)).NuisanceDerivatives(1.3, b)
			down, _, _ := loss.WithNuisance(theta*math.Exp(-h)).NuisanceDerivatives(1.3, b)
			right, _, _ := loss.WithNuisance(theta).NuisanceDerivatives(1.3+h, b)
			left, _, _ := loss.WithNuisance(theta).NuisanceDerivatives(1.3-h, b)
			near(t, "the derivatives", []float64{first, second, cross},
				[]float64{(cost(1.3, h) - cost(1.3, -h)) / (2 * h), (up - down) / (2 * h), (right - left) / (2 * h)}, 1e-6)
			rising, _, _ := logRising(theta, b, b)
			if want := logGamma(theta+b) - logGamma(theta) - b*math.Log(theta); math.Abs(rising-want) > 1e-10 {
				t.Errorf("logRising(%g, %g) = %g, want %g", theta, b, rising, want)
			}
		}
	}
}
