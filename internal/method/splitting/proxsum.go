package splitting

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

const (
	// The laps end at proxTolerance, or at the looser lateTolerance once half of them are spent.
	maxProxLaps                  = 5000
	proxTolerance, lateTolerance = 1e-12, 1e-6
)

var errNoProx = errors.New("the parties' prox terms did not agree on the prox of their sum; give a smaller step, or use admm, which also tells whether their sets meet")

// proxShare is one owner's share of the prox of a sum, which Dykstra's method finds lap by lap.
type proxShare struct {
	sum *objective.Sum
	// correction is what this owner's prox took off the point at its last visit.
	correction, before []float64
}

// newProxShare returns nil if there are no parts.
func newProxShare(parts []objective.Part, n int, metric []float64) (*proxShare, error) {
	if len(parts) == 0 {
		return nil, nil
	}
	sum, err := objective.NewSum(parts, n, metric)
	return &proxShare{sum: sum, correction: make([]float64, n), before: make([]float64, n)}, err
}

// visit gives back keep times the last correction, takes the prox, and returns the squared move.
func (s *proxShare) visit(x []float64, step, keep float64) float64 {
	copy(s.before, x)
	if keep != 0 {
		s.sum.WarmStart() // with corrections kept, a restored run differs in its last bits anyway
		simd.Axpy(x, keep, s.correction)
	}
	copy(s.correction, x)
	s.sum.Prox(x, step)
	floats.Sub(s.correction, x)
	floats.Sub(s.before, x)
	return simd.Dot(s.before, s.before)
}

// owners counts the parties that hold prox terms.
func (r *resolver) owners() int { return int(r.private.ProxOwners + number(r.share != nil)) }

// prox replaces x by the prox of step times the sum of all prox terms.
func (r *resolver) prox(ctx context.Context, x []float64, step float64) (err error) {
	switch {
	case r.owners() > 1:
		return r.proxByLaps(ctx, x, step)
	case r.share != nil:
		r.share.sum.Prox(x, step)
	case r.owners() == 1:
		_, err = r.link.lap(ctx, request{op: opResolve, step: step}, x)
	}
	return err
}

// proxByLaps starts from the corrections of the last call, which grow with the step.
func (r *resolver) proxByLaps(ctx context.Context, x []float64, step float64) error {
	r.corrections = slices.Grow(r.corrections[:0], len(x))[:len(x)]
	reach, keep := floats.Norm(x, 2), 0.0
	if r.lastStep > 0 {
		keep = step / r.lastStep
	} else {
		clear(r.corrections)
	}
	for j, centre := range x {
		x[j], r.corrections[j] = centre-keep*r.corrections[j], centre
	}
	tolerance := proxTolerance
	for lap := range maxProxLaps {
		if lap == maxProxLaps/2 {
			tolerance = lateTolerance
		}
		total, err := r.link.lap(ctx, request{op: opResolve, step: step, keep: keep}, x)
		if err != nil {
			return err
		}
		moves := total.number
		if r.share != nil {
			moves += r.share.visit(x, step, keep)
		}
		if math.IsNaN(moves) {
			r.lastStep = 0
			return nil
		}
		if math.Sqrt(moves) <= tolerance*(reach+floats.Norm(x, 2)) {
			floats.Sub(r.corrections, x)
			r.lastStep = step
			return nil
		}
		keep = 1
	}
	r.lastStep = 0
	return errNoProx
}
