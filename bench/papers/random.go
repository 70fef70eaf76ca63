package main

import (
	"math/rand/v2"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// source draws an experiment's data.
type source struct{ *rand.Rand }

// seeded returns the source of a case, so that no case depends on which others are run.
func seeded(labels ...int) source {
	seed := uint64(0)
	for _, label := range labels {
		seed = seed*1_000_003 + uint64(label)
	}
	return source{rand.New(rand.NewPCG(seed, 2019))}
}

func (s source) normal(n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = s.NormFloat64()
	}
	return v
}

func (s source) uniform(n int, low, high float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = low + (high-low)*s.Float64()
	}
	return v
}

func dense(rows int, entries []float64) *matrix.Dense {
	return &matrix.Dense{Rows: rows, Cols: len(entries) / rows, Data: entries}
}
