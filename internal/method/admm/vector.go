package admm

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

func filled(n int, value float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = value
	}
	return v
}

func rms(v []float64) float64 { return math.Sqrt(simd.Dot(v, v) / float64(max(1, len(v)))) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// ratio returns a/b, with 0/0 = 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// largest returns the greatest |v[j]|/unit[j].
func largest(v, unit []float64) float64 {
	worst := 0.0
	for j, entry := range v {
		worst = max(worst, ratio(math.Abs(entry), unit[j]))
	}
	return worst
}

// weighted returns Σ weights[j]·a[j]·b[j].
func weighted(weights, a, b []float64) float64 {
	sum := 0.0
	for j, weight := range weights {
		sum += weight * a[j] * b[j]
	}
	return sum
}

// geometric is a running geometric mean of magnitudes. It passes over zeros and infinities.
type geometric struct{ logs, count float64 }

func (g *geometric) add(v float64) {
	if v != 0 && finite(v) {
		g.logs += math.Log(math.Abs(v))
		g.count++
	}
}

// or returns the mean, or fallback if nothing was added.
func (g *geometric) or(fallback float64) float64 {
	if g.count == 0 {
		return fallback
	}
	return math.Exp(g.logs / g.count)
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

// cut takes the first n entries off buffer.
func cut(buffer *[]float64, n int) []float64 {
	head := (*buffer)[:n:n]
	*buffer = (*buffer)[n:]
	return head
}
