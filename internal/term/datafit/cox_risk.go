package datafit

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// riskSets are Cox's sums at one point. Risks are relative to the largest margin that has joined
// the set, so that no point overflows them.
type riskSets struct {
	*coxFit
	// risk has each row's weight·exp(margin), in the scale of the time at which it joins.
	risk []float64
	sets []riskSet
	// value is before the fit's weight.
	value       float64
	slope, size []float64
}

// riskSet is the state at an event time. Efron's rule makes a term of each of its d events: the l-th, from 0,
// has their mean weight and the denominator rest + (1 − l/d)·tied.
type riskSet struct {
	// decay brings a risk of the time before into this one's scale.
	decay float64
	// tied is the risk of the events, and rest that of the other rows in the set.
	tied, rest float64
	// count and weight are those of the events.
	count, weight float64
	// hazard sums weight/denominator over the terms. ownHazard is the share of it that a tied event is exposed to.
	hazard, ownHazard float64
	// earlier is the hazard of all earlier times, to which the whole set is exposed too.
	earlier float64
}

// terms calls visit for each of Efron's terms, with the share of the tied risk that is left in it.
func (s *riskSet) terms(visit func(weight, share, denominator float64)) {
	for left := s.count; left > 0; left-- {
		share := left / s.count
		visit(s.weight/s.count, share, s.rest+share*s.tied)
	}
}

var riskSetsPool = sync.Pool{New: func() any { return new(riskSets) }}

// riskSets returns the sums at the products that fill gives, in the fit's order. They must be released.
func (f *coxFit) riskSets(fill func(products []float64)) *riskSets {
	r := riskSetsPool.Get().(*riskSets)
	r.coxFit, r.value, r.sets = f, 0, slices.Grow(r.sets[:0], len(f.times))[:len(f.times)]
	resize(len(f.order), &r.risk, &r.slope, &r.size)
	fill(r.risk)
	if f.offset != nil {
		floats.Add(r.risk, f.offset)
	}
	r.rescale()
	simd.Exp(r.risk)
	if f.weights != nil {
		floats.Mul(r.risk, f.weights)
	}
	r.accumulate()
	return r
}

func (r *riskSets) release() {
	r.coxFit = nil
	riskSetsPool.Put(r)
}

// rescale takes the running maximum from the margins, and adds the events' own margins to the value.
func (r *riskSets) rescale() {
	var top float64
	for g, t := range r.times {
		if t.opens {
			top = math.Inf(-1)
		}
		before, s := top, riskSet{decay: 1}
		for i := t.from; i < t.to; i++ {
			if entry(r.weights, i, 1) > 0 {
				top = max(top, r.risk[i])
			}
		}
		if t.opens {
			s.decay = 0
		} else if top > before {
			s.decay = math.Exp(before - top)
		}
		for i := t.from; i < t.to; i++ {
			weight := entry(r.weights, i, 1)
			if weight == 0 {
				r.risk[i] = 0
				continue
			}
			r.risk[i] -= top
			if i >= t.events {
				s.count, s.weight = s.count+1, s.weight+weight
				r.value -= weight * r.risk[i]
			}
		}
		r.sets[g] = s
	}
}

// accumulate sums the risks back through time, and then the hazards forward.
func (r *riskSets) accumulate() {
	total := 0.0
	for g, t := range r.times {
		s := &r.sets[g]
		s.rest = total * s.decay
		for _, risk := range r.risk[t.from:t.events] {
			s.rest += risk
		}
		for _, risk := range r.risk[t.events:t.to] {
			s.tied += risk
		}
		s.terms(func(weight, share, denominator float64) {
			r.value += weight * math.Log(denominator)
			s.hazard += weight / denominator
			s.ownHazard += share * weight / denominator
		})
		total = s.rest + s.tied
	}
	for g := len(r.sets) - 1; g > 0; g-- {
		s := &r.sets[g]
		r.sets[g-1].earlier = s.decay * (s.earlier + s.hazard)
	}
}

// differentiate fills slope with the derivatives in the margins, and size with the size of their parts.
func (r *riskSets) differentiate() {
	for g, t := range r.times {
		s := &r.sets[g]
		for i := t.from; i < t.events; i++ {
			r.slope[i] = r.weight * r.risk[i] * (s.earlier + s.hazard)
			r.size[i] = r.slope[i]
		}
		for i := t.events; i < t.to; i++ {
			// This is risk·(earlier + ownHazard) − weight, arranged so that nothing cancels where a lone event has nearly all the risk.
			weight, share := entry(r.weights, i, 1), 0.0
			if s.tied > 0 {
				share = r.risk[i] / s.tied
			}
			exposure, outlived := r.risk[i]*s.earlier, share*s.rest*s.hazard
			r.slope[i] = r.weight * (exposure - outlived + (share*s.weight - weight))
			r.size[i] = r.weight * (exposure + outlived)
			if s.count > 1 || share == 0 {
				r.size[i] += r.weight * weight
			}
		}
	}
}

// exposures sets dst to each row's risk times the hazard that it is exposed to.
func (r *riskSets) exposures(dst []float64) {
	for g, t := range r.times {
		s := &r.sets[g]
		floats.ScaleTo(dst[t.from:t.events], s.earlier+s.hazard, r.risk[t.from:t.events])
		floats.ScaleTo(dst[t.events:t.to], s.earlier+s.ownHazard, r.risk[t.events:t.to])
	}
}

// centre sets dst to the product of the Hessian in the margins, before the fit's weight, with v: each row's
// exposure, times its distance from the means of v over the sets. It returns each time's mean of those means.
func (r *riskSets) centre(dst, v []float64) (means []float64) {
	means = make([]float64, len(r.sets))
	drift, ownDrift := make([]float64, len(r.sets)), make([]float64, len(r.sets))
	total := 0.0
	for g, t := range r.times {
		s := &r.sets[g]
		rest, tied := total*s.decay, 0.0
		for i := t.from; i < t.events; i++ {
			rest += r.risk[i] * v[i]
		}
		for i := t.events; i < t.to; i++ {
			tied += r.risk[i] * v[i]
		}
		s.terms(func(weight, share, denominator float64) {
			mean := (rest + share*tied) / denominator
			means[g] += mean / s.count
			drift[g] += weight / denominator * mean
			ownDrift[g] += share * weight / denominator * mean
		})
		total = rest + tied
	}
	earlier := 0.0
	for g, t := range slices.Backward(r.times) {
		s := &r.sets[g]
		for i := t.from; i < t.events; i++ {
			dst[i] = r.risk[i] * ((s.earlier+s.hazard)*v[i] - earlier - drift[g])
		}
		for i := t.events; i < t.to; i++ {
			dst[i] = r.risk[i] * ((s.earlier+s.ownHazard)*v[i] - earlier - ownDrift[g])
		}
		earlier = s.decay * (earlier + drift[g])
	}
	return means
}
