package matrix

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func normals(seed, n int) []float64 {
	random, x := rand.New(rand.NewPCG(uint64(seed), 7)), make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// listed lets From see a dense matrix as one that lists its non-zero entries.
type listed struct{ *mat.Dense }

func (l listed) DoNonZero(visit func(i, j int, v float64)) {
	rows, cols := l.Dims()
	for j := cols - 1; j >= 0; j-- {
		for i := range rows {
			if v := l.At(i, j); v != 0 {
				visit(i, j, v)
			}
		}
	}
}

// eachMatrix runs a test on dense and sparse slices of many shapes, each beside a copy for gonum.
func eachMatrix(t *testing.T, test func(t *testing.T, a Matrix, same *mat.Dense)) {
	for _, c := range []struct {
		rows, cols int
		zeroBelow  float64
	}{{1, 1, 0}, {3, 17, 0.5}, {41, 5, 0}, {601, 70, 2}, {9001, 61, 0.1}} {
		data := normals(c.rows, (c.rows+2)*c.cols)
		for k, v := range data {
			if math.Abs(v) < c.zeroBelow {
				data[k] = 0
			}
		}
		whole := mat.NewDense(c.rows+2, c.cols, data)
		same := mat.DenseCopyOf(whole.Slice(1, c.rows+1, 0, c.cols))
		for _, a := range []Matrix{From(whole), From(listed{whole})} {
			t.Run(fmt.Sprintf("%T %dx%d", a, c.rows, c.cols), func(t *testing.T) { test(t, a.Slice(1, c.rows+1), same) })
		}
	}
}

func requireClose(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if off := floats.Distance(got, want, 2); !(off <= 1e-12*floats.Norm(want, 2)) {
		t.Fatalf("%s is off by %g in %g", what, off, floats.Norm(want, 2))
	}
}

func gonumProduct(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func TestProductsMatchGonum(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, same *mat.Dense) {
		if !mat.Equal(a, same) || !mat.Equal(From(a.T()), same.T()) {
			t.Fatal("the entries differ")
		}
		rows, cols := a.Dims()
		x, image, back, fused := normals(1, cols), make([]float64, rows), make([]float64, cols), make([]float64, cols)
		MulVec(image, a, x)
		requireClose(t, "Ax", image, gonumProduct(same, x))
		AddMulTrans(back, a, image)
		requireClose(t, "AᵀAx", back, gonumProduct(same.T(), image))
		SumBlocks(fused, a, x, func(partial []float64, b Block) { a.AddRows(partial, b.From, b.Margin) })
		requireClose(t, "fused AᵀAx", fused, back)
	})
}

func TestGramMatchesGonum(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, same *mat.Dense) {
		rows, cols := a.Dims()
		weights, oneShift := normals(2, rows), make([]float64, cols)
		for i, v := range weights {
			weights[i] = max(0, v+1)
		}
		oneShift[cols/2], oneShift[cols-1] = 3, -1
		for _, centre := range [][]float64{nil, oneShift, normals(3, cols)} {
			var scaled, want mat.Dense
			scaled.Apply(func(i, j int, v float64) float64 {
				if centre != nil {
					v -= centre[j]
				}
				return math.Sqrt(weights[i]) * v
			}, same)
			want.Mul(scaled.T(), &scaled)
			requireClose(t, "AᵀWA", Gram(a, weights, centre), want.RawMatrix().Data)
		}
		diagonal, want, gram := make([]float64, cols), make([]float64, cols), Gram(a, weights, nil)
		AddColumnSquares(diagonal, a, weights)
		for j := range want {
			want[j] = gram[j*cols+j]
		}
		requireClose(t, "its diagonal", diagonal, want)
	})
}

func TestRowGramMatchesGonum(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, same *mat.Dense) {
		rows, cols := a.Dims()
		rows = min(rows, 9)
		got, want := make([]float64, rows*rows), mat.NewSymDense(rows, nil)
		RowGram(got, a.Slice(0, rows), normals(1, cols))
		want.SymOuterK(1, same.Slice(0, rows, 0, cols))
		requireClose(t, "AAᵀ", got, want.RawSymmetric().Data)
	})
}

func TestSweepStepsAlongOneRowAfterAnother(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, same *mat.Dense) {
		rows, cols := a.Dims()
		got, want, target := normals(1, cols), normals(1, cols), normals(2, rows)
		move := func(i int, margin, squared float64) float64 { return (target[i] - margin) / (1 + squared) }
		var sweeper Sweeper
		for range 2 {
			sweeper.Sweep(got, a, move)
			for i := range rows {
				row := same.RawRowView(i)
				floats.AddScaled(want, move(i, floats.Dot(row, want), floats.Dot(row, row)), row)
			}
		}
		requireClose(t, "the point", got, want)
	})
}

func TestPassesHaveTheSameBitsOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	eachMatrix(t, func(t *testing.T, a Matrix, _ *mat.Dense) {
		_, cols := a.Dims()
		results := func(threads int) []float64 {
			runtime.GOMAXPROCS(threads)
			mean, squares := ColumnMoments(a)
			fused := make([]float64, cols)
			SumBlocks(fused, a, mean, func(partial []float64, b Block) { a.AddRows(partial, b.From, b.Margin) })
			return slices.Concat(mean, squares, fused, Gram(a, nil, mean), []float64{Norm(a)})
		}
		if !slices.Equal(results(1), results(5)) {
			t.Error("the results differ")
		}
	})
}

func TestColumnMomentsMatchGonum(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, same *mat.Dense) {
		rows, cols := a.Dims()
		wantMean, wantSquares := make([]float64, cols), make([]float64, cols)
		for j := range cols {
			column := mat.Col(nil, j, same)
			wantMean[j] = stat.Mean(column, nil)
			wantSquares[j] = float64(rows) * stat.Moment(2, column, nil)
		}
		mean, squares := ColumnMoments(a)
		requireClose(t, "means", mean, wantMean)
		requireClose(t, "squares", squares, wantSquares)
	})
}

func TestColumnMomentsSurviveAConstantAndAHugeMean(t *testing.T) {
	const rows = 1000
	data := mat.NewDense(rows, 2, nil)
	for i := range rows {
		data.SetRow(i, []float64{0.1, 1e12 + float64(i%2)})
	}
	for _, a := range []Matrix{From(data), From(listed{data})} {
		mean, squares := ColumnMoments(a)
		if mean[0] != 0.1 || squares[0] != 0 || mean[1] != 1e12+0.5 || math.Abs(squares[1]-rows/4) > 1e-9 {
			t.Errorf("%T: means %v, squares %v", a, mean, squares)
		}
	}
}

func TestNormMatchesTheLargestSingularValue(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, same *mat.Dense) {
		var svd mat.SVD
		svd.Factorize(same, mat.SVDNone)
		_, cols := a.Dims()
		for _, unit := range []float64{1, 1e-120, 1e120} {
			got := Norm(Rescaled(a, nil, slices.Repeat([]float64{unit}, cols))) / unit
			if want := svd.Values(nil)[0]; math.Abs(got-want) > 1e-9*want {
				t.Errorf("in units of %g the norm is %v, want %v", unit, got, want)
			}
		}
	})
}

func TestNormOfHardSpectra(t *testing.T) {
	const n = 400
	for name, entry := range map[string]func(i int) float64{
		"zero":        func(int) float64 { return 0 },
		"identity":    func(int) float64 { return 1 },
		"nearly tied": func(i int) float64 { return 1 - 1e-5*float64(i*i)/n },
	} {
		a := &Dense{Rows: n, Cols: n, Data: make([]float64, n*n)}
		for i := range n {
			a.Row(i)[i] = entry(i)
		}
		if got := Norm(a); math.Abs(got-entry(0)) > 1e-9 {
			t.Errorf("%s: the norm is %v", name, got)
		}
	}
}

func TestRescaledShiftsThenScalesACopy(t *testing.T) {
	a := &Dense{Rows: 2, Cols: 2, Data: []float64{1, 2, 3, 4}}
	got := Rescaled(a, []float64{1, 0}, []float64{2, 10})
	if !mat.Equal(got, mat.NewDense(2, 2, []float64{0, 20, 4, 40})) || a.At(0, 0) != 1 {
		t.Errorf("got %v from %v", got, a)
	}
}

func TestAllocateGivesZerosOfAnySize(t *testing.T) {
	for _, n := range []int{0, 3, 1<<20 + 1} {
		if !slices.Equal(Allocate[int32](n), make([]int32, n)) {
			t.Errorf("%d entries are not all zero", n)
		}
	}
}
