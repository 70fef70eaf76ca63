package activeset_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// leastSquares draws ½‖Ad − b‖² with correlated columns in very different units, and returns those.
func leastSquares(random *rand.Rand, rows, n int) (p activeset.Problem, units []float64) {
	a, b := mat.NewDense(rows, n, nil), mat.NewVecDense(rows, nil)
	for range n {
		units = append(units, math.Pow(10, float64(random.IntN(13)-6)))
	}
	for i := range rows {
		shared := 30 * random.NormFloat64()
		for j, unit := range units {
			a.Set(i, j, unit*(shared+random.NormFloat64()))
		}
		b.SetVec(i, random.NormFloat64())
	}
	var hessian mat.Dense
	var gradient mat.VecDense
	hessian.Mul(a.T(), a)
	gradient.MulVec(a.T(), b)
	return activeset.Problem{Hessian: hessian.RawMatrix().Data, Gradient: gradient.RawVector().Data, Size: make([]float64, n)}, units
}

func TestNoVariableCanImproveTheAnswer(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 1))
		n := 1 + random.IntN(30)
		p, units := leastSquares(random, 1+random.IntN(40), n)
		for _, unit := range units {
			c := capability.Free()
			if random.IntN(3) > 0 {
				c.Abs, c.Kink = unit*random.Float64()/10, float64(random.IntN(2))/unit
			}
			if random.IntN(3) == 0 {
				c.Lower = -random.Float64() / unit
			}
			if random.IntN(3) == 0 {
				c.Upper = float64(random.IntN(3)) / unit
			}
			p.Coordinates = append(p.Coordinates, c)
		}
		d := make([]float64, n)
		activeset.Solve(p, d)
		for j, c := range p.Coordinates {
			slope := p.Gradient[j] + floats.Dot(p.Hessian[j*n:(j+1)*n], d)
			up, down := slope+c.Abs, -slope+c.Abs
			if d[j] < c.Kink {
				up = slope - c.Abs
			} else if d[j] > c.Kink {
				down = -slope - c.Abs
			}
			allowed := -1e-7 * units[j]
			if d[j] < c.Lower || d[j] > c.Upper || d[j] < c.Upper && up < allowed || d[j] > c.Lower && down < allowed {
				t.Fatalf("seed %d: variable %d at %g has slopes %g up and %g down under %+v", seed, j, d[j], up, down, c)
			}
		}
	}
}

func TestADependentVariableStaysAtZero(t *testing.T) {
	// The second column is twice the first.
	hessian := []float64{1, 2, 0, 2, 4, 0, 0, 0, 1}
	free := []capability.Coordinate{capability.Free(), capability.Free(), capability.Free()}
	d := make([]float64, 3)
	activeset.Solve(activeset.Problem{Hessian: hessian, Gradient: []float64{-3, -6, -1}, Size: make([]float64, 3), Coordinates: free}, d)
	if !floats.Equal(d, []float64{3, 0, 1}) {
		t.Errorf("got %v", d)
	}
	null := activeset.NewBasis(hessian, 3, activeset.LastFirst(3)).NullSpace()
	if len(null) != 1 || !floats.Equal(null[0], []float64{-2, 1, 0}) {
		t.Errorf("the null space is %v", null)
	}
}
