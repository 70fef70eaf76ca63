package component

import (
	"fmt"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// GroupL2 returns weight·Σ ‖x[group]‖₂ over disjoint groups of indices, which is [Proximable].
// Entries in no group cost nothing.
func GroupL2(weight float64, groups [][]int) (Term, error) {
	if err := checkNonNegative("weight", weight); err != nil {
		return nil, err
	}
	f := &groupL2{form: capability.Groups{Weight: weight}, each: l2{centredNorm: centredNorm{weight: weight}}}
	groupOf := make(map[int]int)
	for g, group := range groups {
		for _, j := range group {
			if j < 0 {
				return nil, fmt.Errorf("group %d has a negative index", g+1)
			}
			if other, taken := groupOf[j]; taken {
				return nil, fmt.Errorf("the groups must be disjoint, but group %d repeats a variable of group %d", g+1, other+1)
			}
			groupOf[j] = g
		}
		f.form.Members = append(f.form.Members, slices.Clone(group))
	}
	return catalogued(f)
}

type groupL2 struct {
	nonSmooth
	form           capability.Groups
	each           l2
	entries, steps scratch
}

func (s *scratch) gather(x []float64, indices []int) []float64 {
	buffer := s.take(len(indices))
	for k, j := range indices {
		buffer[k] = x[j]
	}
	return buffer
}

func scatter(x, entries []float64, indices []int) {
	for k, j := range indices {
		x[j] = entries[k]
	}
}

func (f *groupL2) Value(x []float64) float64 {
	sum := 0.0
	for _, group := range f.form.Members {
		sum += f.each.Value(f.entries.gather(x, group))
	}
	return sum
}

func (f *groupL2) Prox(x []float64, step float64) {
	for _, group := range f.form.Members {
		entries := f.entries.gather(x, group)
		f.each.Prox(entries, step)
		scatter(x, entries, group)
	}
}

func (f *groupL2) InMetric() capability.MetricProx {
	return func(x, steps []float64) {
		for _, group := range f.form.Members {
			entries := f.entries.gather(x, group)
			f.each.metricProx(entries, f.steps.gather(steps, group))
			scatter(x, entries, group)
		}
	}
}

func (f *groupL2) proxJacobian(x []float64, step float64) capability.LowRank {
	jacobian := multiple(1, len(x))
	for _, group := range f.form.Members {
		block := f.each.proxJacobian(f.entries.gather(x, group), step)
		scatter(jacobian.Diagonal, block.Diagonal, group)
		for k, entries := range block.Vectors {
			v := make([]float64, len(x))
			scatter(v, entries, group)
			jacobian = jacobian.Plus(block.Weights[k], v)
		}
	}
	return jacobian
}

// Minimisers pins every entry of a group. The box is free past its lists, whose length the groups do not fix.
func (f *groupL2) Minimisers() (capability.Set, error) {
	pinned := everything()
	for _, j := range slices.Concat(f.form.Members...) {
		for len(pinned.lower.values) <= j {
			pinned.lower.values = append(pinned.lower.values, math.Inf(-1))
			pinned.upper.values = append(pinned.upper.values, math.Inf(1))
		}
		pinned.lower.values[j], pinned.upper.values[j] = 0, 0
	}
	return unlessWeightless(f.each.weight, pinned), nil
}

func (*groupL2) Size() int { return 0 }

func (f *groupL2) Form() capability.Form { return capability.Form{Groups: &f.form} }

func (f *groupL2) Recession() capability.Recession {
	return func(rates, _ []float64) float64 { return f.Value(rates) }
}

func (f *groupL2) Jacobian() capability.Jacobian { return f.proxJacobian }
