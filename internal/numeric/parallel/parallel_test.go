package parallel

import (
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

const muchWork = 100 * chunkWork

func withThreads(t *testing.T, threads int) {
	before := runtime.GOMAXPROCS(threads)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

func TestForVisitsEachIndexOnce(t *testing.T) {
	withThreads(t, 4)
	for _, n := range []int{0, 1, 7, 100, 1003} {
		for _, work := range []int{0, muchWork, math.MaxInt} {
			visits := make([]int, n)
			For(n, work, func(from, to int) {
				for i := from; i < to; i++ {
					visits[i]++
				}
			})
			if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
				t.Errorf("n = %d, work = %d: visits are %v", n, work, visits)
			}
		}
	}
}

func TestSumHasTheSameBitsOnAnyNumberOfThreads(t *testing.T) {
	const n = 10_007
	sum := func() []float64 {
		total := []float64{0.1, 1}
		Sum(total, n, muchWork, func(partial []float64, from, to int) {
			runtime.Gosched()
			for i := from; i < to; i++ {
				partial[0] += math.Exp(20*math.Sin(float64(i))) * math.Cos(float64(3*i))
				partial[1]++
			}
		})
		return total
	}
	withThreads(t, 1)
	want := sum()
	if want[1] != n+1 {
		t.Fatalf("counted to %g, want %d", want[1], n+1)
	}
	for threads := 2; threads < 20; threads++ {
		withThreads(t, threads)
		if got := sum(); !slices.Equal(got, want) {
			t.Errorf("%d threads give %v, one gives %v", threads, got, want)
		}
	}
}

func TestLoopsNest(t *testing.T) {
	withThreads(t, 3)
	var visits atomic.Int64
	Sum(nil, 10, muchWork, func(_ []float64, from, to int) {
		For(10*(to-from), muchWork, func(from, to int) { visits.Add(int64(to - from)) })
	})
	if visits.Load() != 100 {
		t.Errorf("%d visits, want 100", visits.Load())
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	withThreads(t, 4)
	defer func() {
		if cause := recover(); cause != "chunk 50" {
			t.Errorf("recovered %v", cause)
		}
	}()
	Sum([]float64{0}, 100, muchWork, func(_ []float64, from, _ int) {
		if from == 50 {
			panic("chunk 50")
		}
	})
}
