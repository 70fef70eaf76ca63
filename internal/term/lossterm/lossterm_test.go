package lossterm

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

type smooth interface {
	Term
	AddGradient(dst []float64, scale float64, x []float64)
	Lipschitz() float64
}

func newLoss(weight float64, loss datafit.RowLoss, a matrix.Matrix, target []float64) Term {
	return Of(&datafit.Rows{Loss: loss, Matrix: a, Target: target, Weight: weight})
}

// eachRowLoss runs a test for the losses that take targets of 0 and 1.
func eachRowLoss(t *testing.T, test func(t *testing.T, loss datafit.RowLoss)) {
	for _, kind := range datafit.Kinds {
		if loss, ok := kind.Default().(datafit.RowLoss); ok && loss.Traits().Target.Check(0) == nil {
			t.Run(loss.Name(), func(t *testing.T) { test(t, loss) })
		}
	}
}

func alternatingClasses(rows int) []float64 { return slices.Repeat([]float64{0, 1, 1}, rows)[:rows] }

func smallPoint(n int) []float64 {
	x := gaussianRows(3, 1, n).Data
	floats.Scale(0.1, x)
	return x
}

func requireSamePoint(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if off := floats.Distance(got, want, 2); !(off <= tolerance*floats.Norm(want, 2)) {
		t.Errorf("%s is off by %g in %g", what, off, floats.Norm(want, 2))
	}
}

func TestRowLossDerivativesMatchDifferences(t *testing.T) {
	eachRowLoss(t, func(t *testing.T, loss datafit.RowLoss) {
		at := func(z, b float64) (value, slope, curve float64) {
			var s, c [1]float64
			value = loss.Evaluate(nil, s[:], c[:], []float64{z}, []float64{b})
			return value, s[0], c[0]
		}
		const h = 1e-6
		for i, z := range gaussianRows(1, 1, 100).Data {
			b := float64(i % 2)
			_, slope, curve := at(z, b)
			valueUp, slopeUp, _ := at(z+h, b)
			valueDown, slopeDown, _ := at(z-h, b)
			got := []float64{slope, slope, curve}
			want := []float64{loss.Slope(z, b), (valueUp - valueDown) / (2 * h), (slopeUp - slopeDown) / (2 * h)}
			if !floats.EqualApprox(got, want, 1e-7) || curve > loss.Traits().Curvature {
				t.Fatalf("at z = %g, b = %g: got %v, want %v", z, b, got, want)
			}
		}
	})
}

// The prox is the root of the increasing t − z + step·slope(t), so that must change sign around it.
func TestRowLossProxHoldsAtExtremeArguments(t *testing.T) {
	eachRowLoss(t, func(t *testing.T, loss datafit.RowLoss) {
		for _, z := range []float64{-1e100, -1e6, -800, -30, -1, 0, 0.4, 1, 30, 299, 800, 1e6, 1e100, 1e200} {
			for _, step := range []float64{1e-200, 1e-12, 0.1, 1, 50, 1e12, 1e100} {
				for _, b := range []float64{0, 1} {
					p := loss.Prox(z, b, step)
					gap := 1e-12 * (1 + math.Abs(p))
					excess := func(u float64) float64 { return u - z + step*loss.Slope(u, b) }
					if rounding := 1e-15 * math.Abs(z); !(excess(p-gap) <= rounding && excess(p+gap) >= -rounding) {
						t.Errorf("the prox at z = %g, b = %g, step %g is not %g", z, b, step, p)
					}
				}
			}
		}
	})
}

func TestLossSweepsEqualATermForEachBatch(t *testing.T) {
	const rows, cols, step, weight = 23, 12, 0.03, 0.5
	dense, target := gaussianRows(1, rows, cols), alternatingClasses(rows)
	clear(dense.Row(5))
	eachRowLoss(t, func(t *testing.T, loss datafit.RowLoss) {
		for _, a := range []matrix.Matrix{dense, scatteredRows(rows, cols, 3)} {
			term := newLoss(weight, loss, a, target).(capability.Loss)
			for _, batch := range []int{1, 2, 11, 5, rows, 100} {
				byProx, wantProx, byGradient, wantGradient := smallPoint(cols), smallPoint(cols), smallPoint(cols), smallPoint(cols)
				term.SweepProx(byProx, step, batch)
				term.SweepGradient(byGradient, step, batch)
				for from := 0; from < rows; from += batch {
					to := min(from+batch, rows)
					newLoss(weight, loss, a.Slice(from, to), target[from:to]).Prox(wantProx, step)
					before := slices.Clone(wantGradient)
					for i := from; i < to; i++ {
						a.AddRow(wantGradient, -step*weight*loss.Slope(a.RowDot(i, before), target[i]), i)
					}
				}
				requireSamePoint(t, "the prox sweep", byProx, wantProx, 1e-11)
				requireSamePoint(t, "the gradient sweep", byGradient, wantGradient, 1e-13)
			}
		}
	})
}

func TestLossRowSweepsDoNotAllocate(t *testing.T) {
	eachRowLoss(t, func(t *testing.T, loss datafit.RowLoss) {
		term, x := newLoss(1, loss, gaussianRows(1, 23, 12), alternatingClasses(23)).(capability.Loss), smallPoint(12)
		allocations := testing.AllocsPerRun(5, func() {
			term.SweepProx(x, 0.01, 1)
			term.SweepGradient(x, 0.01, 1)
			term.SweepGradient(x, 0.01, 4)
		})
		if allocations > 0 {
			t.Errorf("%g allocations", allocations)
		}
	})
}

// lossDerivatives returns a term's value, gradient and Hessian in one slice.
func lossDerivatives(term smooth, scale float64, x []float64) []float64 {
	n := len(x)
	all := make([]float64, 1+n+n*n)
	all[0] = scale * term.Value(x)
	term.AddGradient(all[1:1+n], scale, x)
	term.Hessian()(all[1+n:], scale, x)
	return all
}

func TestLossPassesMatchPlainSumsOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const rows, n, weight, scale = 30_001, 13, 0.5, -3
	a, target, x := gaussianRows(1, rows, n), alternatingClasses(rows), smallPoint(n)
	eachRowLoss(t, func(t *testing.T, loss datafit.RowLoss) {
		if !loss.Traits().Smooth() {
			if _, ok := newLoss(weight, loss, a, target).(smooth); ok {
				t.Error("a loss with a kink claims to be smooth")
			}
			return
		}
		want := make([]float64, 1+n+n*n)
		for i := range rows {
			var slope, curve [1]float64
			want[0] += scale * weight * loss.Evaluate(nil, slope[:], curve[:], []float64{floats.Dot(a.Row(i), x)}, target[i:i+1])
			floats.AddScaled(want[1:1+n], scale*weight*slope[0], a.Row(i))
			for j, v := range a.Row(i) {
				floats.AddScaled(want[1+n+j*n:][j:n], scale*weight*curve[0]*v, a.Row(i)[j:])
			}
		}
		runtime.GOMAXPROCS(1)
		alone := lossDerivatives(newLoss(weight, loss, a, target).(smooth), scale, x)
		requireSamePoint(t, "the sum", alone, want, 1e-12)
		runtime.GOMAXPROCS(5)
		used := newLoss(weight, loss, a, target).(smooth)
		used.Lipschitz()
		used.Prox(smallPoint(n), 1)
		requireSamePoint(t, "the sum of a used term on five threads", lossDerivatives(used, scale, x), alone, 0)
	})
}

func TestTallLeastSquaresReadsItsRowsOnce(t *testing.T) {
	a, x := gaussianRows(1, 200, 5), smallPoint(5)
	term := newLoss(1, datafit.LeastSquares{}, a, alternatingClasses(200)).(smooth)
	want := lossDerivatives(term, 1, x)
	clear(a.Data)
	requireSamePoint(t, "the sum without the rows", lossDerivatives(term, 1, x), want, 0)
}

func TestTallLeastSquaresKeepsTheDigitsOfATinyValue(t *testing.T) {
	a, x, target := gaussianRows(1, 200, 5), smallPoint(5), make([]float64, 200)
	floats.Scale(1e3, x)
	matrix.MulVec(target, a, x)
	x[0] += 1e-6
	column := mat.Col(nil, 0, a)
	got := newLoss(1, datafit.LeastSquares{}, a, target).Value(x)
	requireSamePoint(t, "the value", []float64{got}, []float64{1e-12 * floats.Dot(column, column) / 2}, 1e-6)
}

func TestLossLipschitzIsTight(t *testing.T) {
	huber, _ := datafit.Huber(2)
	for _, a := range []*matrix.Dense{gaussianRows(1, 200, 5), gaussianRows(1, 30, 70)} {
		var svd mat.SVD
		svd.Factorize(a, mat.SVDNone)
		top := svd.Values(nil)[0]
		for loss, curvature := range map[datafit.RowLoss]float64{datafit.LeastSquares{}: 1, datafit.Logistic{}: 0.25, huber: 1} {
			got := newLoss(3, loss, a, make([]float64, a.Rows)).(smooth).Lipschitz()
			requireSamePoint(t, loss.Name(), []float64{got}, []float64{3 * curvature * top * top}, 1e-9)
		}
		if got := newLoss(3, datafit.Poisson{}, a, make([]float64, a.Rows)).(smooth).Lipschitz(); !math.IsInf(got, 1) {
			t.Errorf("Poisson's constant is %g", got)
		}
	}
}

func TestLossOfNoRowsIsZero(t *testing.T) {
	eachRowLoss(t, func(t *testing.T, loss datafit.RowLoss) {
		term, x := newLoss(1, loss, &matrix.Dense{Cols: 3}, nil), smallPoint(3)
		term.Prox(x, 1)
		term.(capability.Loss).SweepProx(x, 1, 1)
		term.(capability.Loss).SweepGradient(x, 1, 1)
		if term.Value(x) != 0 || !slices.Equal(x, smallPoint(3)) {
			t.Errorf("the value is %g at %v", term.Value(x), x)
		}
	})
}
