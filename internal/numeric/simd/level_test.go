package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// atEachLevel runs a test or benchmark with each set of instructions that this processor has.
func atEachLevel[T interface{ Run(string, func(T)) bool }](t T, run func(T)) {
	best := level
	defer func() { level = best }()
	for level = plainGo; level <= best; level++ {
		t.Run(Level(), run)
	}
}

// lengths covers every tail of every unrolled loop.
func lengths() []int {
	all := []int{127, 257, 1001}
	for n := range 72 {
		all = append(all, n)
	}
	return all
}

// source makes vectors at odd addresses, fenced by NaNs: reading one spoils a result,
// and writing one fails the test.
type source struct {
	*rand.Rand
	tb testing.TB
}

func newSource(tb testing.TB) source { return source{rand.New(rand.NewPCG(1, 2)), tb} }

func (s source) vector(n int) []float64 {
	const fence = 16
	mark := math.Float64frombits(0x7ff0000000000bad) // signalling, so that arithmetic changes it
	start := fence + s.IntN(8)
	all := slices.Repeat([]float64{mark}, start+n+fence)
	for i := range n {
		all[start+i] = s.NormFloat64()
	}
	s.tb.Cleanup(func() {
		for _, v := range slices.Concat(all[:start], all[start+n:]) {
			if math.Float64bits(v) != math.Float64bits(mark) {
				s.tb.Errorf("a kernel wrote outside a vector of %d", n)
				return
			}
		}
	})
	return all[start : start+n : start+n]
}

func (s source) clone(x []float64) []float64 {
	y := s.vector(len(x))
	copy(y, x)
	return y
}

func requireNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s: entry %d of %d is %v, want %v", what, i, len(want), got[i], want[i])
		}
	}
}
