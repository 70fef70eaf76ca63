// Package termtest checks a term against the definitions of its prox and derivatives.
package termtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Random is a seeded source of test data.
type Random struct{ *rand.Rand }

// NewRandom returns the source with that seed.
func NewRandom(seed uint64) Random { return Random{rand.New(rand.NewPCG(seed, 7))} }

// Vector returns n normal numbers with that deviation.
func (r Random) Vector(n int, deviation float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = deviation * r.NormFloat64()
	}
	return v
}

// Positive returns n numbers whose logarithms are even within ± that many decades.
func (r Random) Positive(n int, decades float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = math.Pow(10, decades*(2*r.Float64()-1))
	}
	return v
}

// Matrix returns a matrix of standard normal numbers.
func (r Random) Matrix(rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, r.Vector(rows*cols, 1))
}

// Must returns value, for a constructor that cannot fail on a test's arguments.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Near fails the test unless ‖got − want‖ ≤ tolerance·(1 + ‖want‖).
func Near(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	gap := floats.Distance(got, want, 2)
	if !(gap <= tolerance*(1+floats.Norm(want, 2))) {
		t.Fatalf("%s is off by %g:\n got %.10g\nwant %.10g", what, gap, got[:min(12, len(got))], want[:min(12, len(want))])
	}
}

// Differences returns the row-major Jacobian of f at x, by central differences.
func Differences(f func(x []float64) []float64, x []float64) []float64 {
	const h = 1e-6
	jacobian := make([]float64, len(f(slices.Clone(x)))*len(x))
	for j := range x {
		ahead, behind := slices.Clone(x), slices.Clone(x)
		ahead[j] += h
		behind[j] -= h
		before := f(behind)
		for i, after := range f(ahead) {
			jacobian[i*len(x)+j] = (after - before[i]) / (2 * h)
		}
	}
	return jacobian
}

// Minimises fails the test if a random search from y finds a lower value of the convex f. Each trial
// point is passed through repair, which may bring it into f's domain, so that the search can follow
// a boundary or a ridge.
func Minimises(t testing.TB, random Random, f func(x []float64) float64, repair func(x []float64), y []float64) {
	t.Helper()
	least := f(y)
	if math.IsNaN(least) || math.IsInf(least, 0) {
		t.Fatalf("the value at %v is %g", y, least)
	}
	for trial := range 300 {
		point := random.Vector(len(y), math.Pow(10, -float64(trial%5)))
		if trial%3 == 0 {
			axis := random.IntN(len(y))
			clear(point[:axis])
			clear(point[axis+1:])
		}
		floats.Add(point, y)
		if trial%2 == 0 {
			repair(point)
		}
		value := f(point)
		if value < least-1e-10*(1+math.Abs(least)) {
			t.Fatalf("the value is %.15g at %v, but %.15g at %v", least, y, value, point)
		}
	}
}
