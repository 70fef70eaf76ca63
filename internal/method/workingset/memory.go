package workingset

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	// The memory has as many pairs as fit in pairEntries entries a side, within these bounds.
	fewestPairs, mostPairs = 5, 12
	pairEntries            = 1 << 21
)

// pair is a step, and the change that it made to the gradient.
type pair struct{ move, change []float64 }

// memory is the last few steps, from which BFGS updates estimate the Hessian (Nocedal, 1980).
type memory struct {
	pairs []pair
	built lowRank
}

func (m *memory) forget() { m.pairs = m.pairs[:0] }

// carry moves the pairs from one working set to the next. What the new variables' gradients did is unknown.
func (m *memory) carry(from, to []int) {
	if slices.Equal(from, to) {
		return
	}
	for i, old := range m.pairs {
		carried := pair{make([]float64, len(to)), make([]float64, len(to))}
		at := 0
		for k, j := range to {
			for at < len(from) && from[at] < j {
				at++
			}
			if at < len(from) && from[at] == j {
				carried.move[k], carried.change[k] = old.move[at], old.change[at]
			}
		}
		m.pairs[i] = carried
	}
	m.pairs = slices.DeleteFunc(m.pairs, func(p pair) bool { return !(simd.Dot(p.move, p.change) > 0) })
}

// learn adds a pair, given the curvature that the last model expected along it.
func (m *memory) learn(move, change []float64, expected float64) {
	const leastShare = 1e-3
	var newest pair
	if limit := min(max(pairEntries/len(move), fewestPairs), mostPairs); len(m.pairs) >= limit {
		newest = m.pairs[0]
		m.pairs = slices.Delete(m.pairs, 0, 1+len(m.pairs)-limit)
	}
	newest.move, newest.change = append(newest.move[:0], move...), append(newest.change[:0], change...)
	// Along a flat direction the estimate falls by a bounded factor, so it stays positive definite.
	if simd.Dot(move, change) < leastShare*expected {
		m.built.multiply(newest.change, move)
		floats.AddScaledTo(newest.change, change, leastShare, newest.change)
	}
	if simd.Dot(move, newest.change) > 0 {
		m.pairs = append(m.pairs, newest)
	}
}

// model returns the BFGS matrix of the pairs, from the multiple of the metric that suits the last one.
// It is valid until the next call.
func (m *memory) model(metric []float64) *lowRank {
	b := &m.built
	b.reset(metric, m.scale(metric), 2*len(m.pairs))
	for _, p := range m.pairs {
		image := b.next()
		b.multiply(image, p.move)
		if expected := simd.Dot(p.move, image); expected > 0 {
			b.weights = append(b.weights, -1/expected)
			copy(b.next(), p.change)
			b.weights = append(b.weights, 1/simd.Dot(p.move, p.change))
		}
	}
	return b
}

// scale looks only at the variables that moved, since the others' gradients say nothing of the next step.
func (m *memory) scale(metric []float64) float64 {
	if len(m.pairs) == 0 {
		return 1
	}
	last, squares := m.pairs[len(m.pairs)-1], 0.0
	for j, y := range last.change {
		if last.move[j] != 0 {
			squares += y * y / metric[j]
		}
	}
	return squares / simd.Dot(last.move, last.change)
}
