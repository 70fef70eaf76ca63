package workingset

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// share is one term's part in each op.
type share interface {
	scan(q *scanRound)
	certify(tally *certificate.Tally)
	// narrow fixes the variables that slot maps to -1 at x, and gives the others their places in the working set.
	narrow(slot []int, x []float64)
	step(q *stepRound)
	multiply(q *productsRound)
}

// holder serves the ops for some parts: a site's, or the coordinator's own.
type holder struct {
	shares []share
	// x is the point last scanned, and k the size of the working set, or 0 if none was chosen since.
	x    []float64
	n, k int
	// unfit reports a part that it cannot serve.
	unfit bool
}

// NewSite returns the method's site end.
func NewSite(h *driver.Holdings) round.Handler {
	site := newHolder(h.Terms, h.Variables.Count)
	if h.Model != nil && !h.ModelIsConstraint {
		site.shares = append(site.shares, newFitShare(h.Model, h.Variables.Count, h.Variables.Blocks()))
	}
	return site
}

func isPlainLoss(part *objective.Part) bool {
	return part.Form().Loss != nil && part.Transform == nil && part.Scale == nil
}

func newHolder(parts []objective.Part, n int) *holder {
	h := &holder{n: n}
	for i := range parts {
		switch part := &parts[i]; {
		case isPlainLoss(part):
			h.shares = append(h.shares, newFitShare(part, n, 1))
		case part.IsSmooth():
			h.shares = append(h.shares, newTermShare(part, n))
		default:
			h.unfit = true
		}
	}
	return h
}

// Serve implements [round.Handler].
func (h *holder) Serve(_ context.Context, call round.Call, _, part []float64) error {
	switch {
	case h.unfit:
		return errors.New("the working-set method needs smooth terms or losses, and this site has another")
	case call.Op == opScan:
		q := scanRound{n: h.n}
		return round.Answer(call, part, q.args, q.totals, func() { h.scan(&q) })
	case call.Op == opStep && h.x != nil:
		q := stepRound{n: h.n}
		args := func(f *round.Fields) {
			q.args(f)
			f.Require(q.k > 0 && (q.indices != nil || q.k == h.k))
		}
		return round.Answer(call, part, args, q.totals, func() { h.step(&q) })
	case call.Op == opProducts:
		q := productsRound{k: h.k}
		return round.Answer(call, part, q.args, q.totals, func() {
			for _, s := range h.shares {
				s.multiply(&q)
			}
		})
	}
	return fmt.Errorf("the round %q is unknown or out of order", call.Op)
}

func (h *holder) scan(q *scanRound) {
	h.x, h.k = append(h.x[:0], q.proposal.X...), 0
	for _, s := range h.shares {
		s.scan(q)
		if q.certify {
			s.certify(q.proposal.Tally(q.tally))
		}
	}
}

func (h *holder) step(q *stepRound) {
	if q.indices != nil {
		slot := slices.Repeat([]int{-1}, h.n)
		for k, index := range q.indices {
			slot[int(index)] = k
		}
		for _, s := range h.shares {
			s.narrow(slot, h.x)
		}
	}
	h.k = q.k
	for _, s := range h.shares {
		s.step(q)
	}
}
