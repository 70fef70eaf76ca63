package admm

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

const (
	// maxDense is the most variables for which an n × n matrix is formed.
	maxDense = 2000
	// From manyVariables on, a check costs several cycles, and only one in checkEvery has it.
	manyVariables, checkEvery = 10_000, 25
	// maxPolishes is how often the polish may fail before the stage gives up.
	maxPolishes = 3
)

// stage is one scaled problem: the whole of most jobs, and either half of `constraint: model`.
// It splits, and turns to the polish and back whenever one stops gaining. Its points are centred.
type stage struct {
	*round.Link
	problem   *driver.Problem
	public    *owner
	n         int
	tolerance float64
	// metric is the positive diagonal in which the copies of x are averaged, and entries counts those of all copies.
	metric  []float64
	entries int
	// coordinates is the sum of the public separable terms.
	coordinates []capability.Coordinate

	// x is the last cycle's point, and checked the last that was checked.
	x, checked []float64
	// pins has the kink or bound at which the public terms hold each variable, or NaN.
	pins []float64
	// feasible reports that some point was in all the sets, and not only relative to its own size.
	feasible bool
	// hasSwept reports a large problem on which the splitting has stalled. A duality gap then suffices.
	hasSwept bool
	// hidden is the hidden ray, if one was sought and found.
	sought bool
	hidden []float64

	splitting *splitting
	polish    *polish
	// patience is how many cycles the splitting has to gain a digit.
	cycles, patience, polishes int
	// record is the least residual of the present turn, reached to within a factor at cycle recordAt.
	record   float64
	recordAt int
	// best is the best point of all, and least its residual.
	best  []float64
	least float64
}

func (s *stage) begin(x []float64) {
	s.x, s.checked, s.best, s.pins = slices.Clone(x), slices.Clone(x), slices.Clone(x), filled(s.n, math.NaN())
	s.splitting, s.record, s.least = newSplitting(s, x), math.Inf(1), math.Inf(1)
	// A Newton step costs about n³, so a large problem splits for longer.
	s.patience = 10 + s.n*s.n/4000
	if s.n > maxDense {
		s.patience = sweepAfter
	}
}

// advance makes one cycle and leaves its point in x. It returns nil unless that was checked.
func (s *stage) advance(ctx context.Context, mustCheck bool) (r *reading, err error) {
	s.turn()
	s.cycles++
	gain := 0.1
	if s.polish != nil {
		gain = 0.5
		r, err = s.polish.advance(ctx)
	} else {
		r, err = s.splitting.advance(ctx, s.x, mustCheck || s.n < manyVariables || s.cycles%checkEvery == 0)
	}
	if r == nil {
		return nil, err
	}
	if err := s.seekHiddenRay(ctx, r); err != nil {
		return nil, err
	}
	copy(s.checked, s.x)
	reach := 1.0
	for j, v := range s.x {
		reach = max(reach, math.Abs(v)/s.public.unit[j])
	}
	s.feasible = s.feasible || reach*r.ConstraintResidual <= s.tolerance
	if r.worst() < gain*s.record {
		s.record, s.recordAt = r.worst(), s.cycles
	}
	if r.worst() < s.least {
		s.least = r.worst()
		copy(s.best, s.x)
	}
	return r, nil
}

func (s *stage) turn() {
	const polishPatience, morePatience = 150, 5
	switch waited := s.cycles - s.recordAt; {
	case s.record <= s.tolerance:
		return
	case s.splitting.sweeping:
	case s.n > maxDense && waited >= s.patience:
		s.splitting.sweeping, s.splitting.tuned, s.hasSwept = true, s.splitting.rho, true
	case s.polish == nil && waited >= s.patience && !s.splitting.history.undone:
		s.polish = newPolish(s, s.splitting.next, s.splitting.rho)
		s.polishes++
	case s.polish != nil && (waited >= polishPatience+s.n || !finite(s.polish.unsolved)):
		s.polish, s.splitting = nil, newSplitting(s, s.best)
		s.patience *= morePatience
	default:
		return
	}
	s.record, s.recordAt = math.Inf(1), s.cycles
}

func (s *stage) exhausted() bool { return s.polishes > maxPolishes }
