package lossprox_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossprox"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// planted is a prox problem built backwards from its answer: with a subgradient s of the loss at
// the answer's margins, the start is answer + step·Aᵀs.
type planted struct {
	rows          datafit.Rows
	start, answer []float64
}

func plant(loss datafit.RowLoss, a matrix.Matrix, step float64, random *rand.Rand) planted {
	m, n := a.Dims()
	answer, margin, target, slope := make([]float64, n), make([]float64, m), make([]float64, m), make([]float64, m)
	for j := range answer {
		answer[j] = random.NormFloat64() / math.Sqrt(float64(a.Stored())/float64(m))
	}
	matrix.MulVec(margin, a, answer)
	for i := range target {
		target[i] = float64(random.IntN(2))
	}
	loss.Evaluate(nil, slope, nil, margin, target)
	if traits := loss.Traits(); !traits.Smooth() && traits.Target == datafit.Real {
		for i := 0; i < m; i += 3 { // these rows end exactly at their kinks
			target[i] = margin[i]
			tails := loss.Tails(target[i])
			slope[i] = tails.Left + random.Float64()*(tails.Right-tails.Left)
		}
	}
	start := slices.Clone(answer)
	floats.Scale(step, slope)
	matrix.AddMulTrans(start, a, slope)
	return planted{datafit.Rows{Loss: loss, Matrix: a, Target: target, Weight: 1}, start, answer}
}

func denseRows(m, n int, random *rand.Rand) *matrix.Dense {
	a := &matrix.Dense{Rows: m, Cols: n, Data: make([]float64, m*n)}
	for k := range a.Data {
		a.Data[k] = random.NormFloat64()
	}
	return a
}

// bandedRows is too large and too sparse to be factored.
func bandedRows(m, n int, random *rand.Rand) *matrix.Sparse {
	a := &matrix.Sparse{Rows: m, Cols: n, Start: []int{0}}
	for i := range m {
		first := int32(i * (n - 2) / m)
		a.Index = append(a.Index, first, first+1, first+2)
		a.Value = append(a.Value, random.NormFloat64(), random.NormFloat64(), random.NormFloat64())
		a.Start = append(a.Start, len(a.Index))
	}
	return a
}

func eachProblem(t *testing.T, test func(t *testing.T, p planted, step float64)) {
	random := rand.New(rand.NewPCG(1, 2))
	deficient := denseRows(30, 6, random)
	clear(deficient.Row(4))
	for i := range deficient.Rows {
		deficient.Row(i)[1] = deficient.Row(i)[0]
	}
	huber, _ := component.Huber(0.5)
	quantile, _ := component.Quantile(0.3)
	for _, loss := range []component.RowLoss{
		component.LeastSquares(), component.Logistic(), component.Poisson(), huber,
		component.Hinge(), component.Absolute(), quantile,
	} {
		for _, a := range []matrix.Matrix{
			denseRows(60, 7, random), denseRows(5, 40, random), deficient,
			bandedRows(700, 520, random), bandedRows(520, 900, random),
		} {
			for _, step := range []float64{1e-4, 1, 1e3} {
				m, n := a.Dims()
				p := plant(loss.(datafit.RowLoss), a, step, random)
				t.Run(fmt.Sprintf("%s %dx%d step %g", loss.Name(), m, n, step), func(t *testing.T) { test(t, p, step) })
			}
		}
	}
}

func TestProxFindsThePlantedAnswer(t *testing.T) {
	var solver lossprox.Solver // shared, so that Load has to forget each problem
	eachProblem(t, func(t *testing.T, p planted, step float64) {
		x := slices.Clone(p.start)
		solver.Load(p.rows)
		solver.Prox(x, step)
		if off := floats.Distance(x, p.answer, 2); !(off <= 1e-11*floats.Norm(p.start, 2)) {
			t.Errorf("off by %g from a start of size %g", off, floats.Norm(p.start, 2))
		}
	})
}

func TestProxDoesNotDependOnEarlierCalls(t *testing.T) {
	eachProblem(t, func(t *testing.T, p planted, step float64) {
		if step != 1 {
			return
		}
		var fresh, used lossprox.Solver
		fresh.Load(p.rows)
		used.Load(p.rows)
		used.Prox(slices.Clone(p.start), 0.3)
		used.Prox(slices.Clone(p.answer), step)
		got, want := slices.Clone(p.start), slices.Clone(p.start)
		used.Prox(got, step)
		fresh.Prox(want, step)
		if !slices.Equal(got, want) {
			t.Errorf("the answers are %g apart", floats.Distance(got, want, 2))
		}
	})
}
