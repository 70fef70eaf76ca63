package workingset

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// share is one term's part in each op.
type share interface {
	scan(total scanTotal, x []float64, s smoothing)
	// narrow fixes the variables that slot maps to -1 at x, and gives the others their places in the working set.
	narrow(slot []int, x []float64)
	step(total stepTotal, values []float64)
	multiply(products, vectors []float64, k int)
	follow(total rayTotal, x, ray []float64)
}

// holder serves the ops for some parts: a site's, or the coordinator's own.
type holder struct {
	shares []share
	// x is the point last scanned, and width the size of the working set, or -1 if there is none.
	x     []float64
	n     int
	width int
	slot  []int
	// stepped reports that the last point was one of the working set.
	stepped bool
}

// NewSite returns the method's site end.
func NewSite(h *driver.Holdings) round.Handler {
	parts := slices.Clone(h.Terms)
	if h.Model != nil && !h.ModelIsConstraint {
		parts = append(parts, *h.Model)
	}
	if slices.ContainsFunc(parts, func(p objective.Part) bool { return !isSummed(&p) }) {
		return refusal{}
	}
	if h.Model != nil && !h.ModelIsConstraint && !isPlainLoss(h.Model) {
		holder := newHolder(h.Terms, h.Variables.Count)
		holder.shares = append(holder.shares, &jointShare{fit: h.Fit(), variables: h.Variables})
		return holder
	}
	return newHolder(parts, h.Variables.Count)
}

// isSummed reports whether a holder can serve the part.
func isSummed(part *objective.Part) bool { return part.IsSmooth() || isPlainLoss(part) }

func isPlainLoss(part *objective.Part) bool {
	return part.Form().Loss != nil && part.Transform == nil && part.Scale == nil
}

type refusal struct{}

func (refusal) Serve(context.Context, round.Call, []float64, []float64) error {
	return errors.New("the working-set method needs smooth terms or losses, and this site has another")
}

func newHolder(parts []objective.Part, n int) *holder {
	h := &holder{n: n, width: -1}
	for i := range parts {
		part := &parts[i]
		if isPlainLoss(part) {
			h.shares = append(h.shares, newLossShare(part.Form().Loss.Rows(), part.Over))
		} else {
			h.shares = append(h.shares, newTermShare(part, n))
		}
	}
	return h
}

// Serve implements [round.Handler].
func (h *holder) Serve(_ context.Context, call round.Call, _, total []float64) error {
	args := call.Args
	switch {
	case call.Op == opScan && len(args) == smoothingFields+h.n && args[smoothingWidth] > 0 && len(total) == scanLength(h.n):
		h.x, h.stepped = append(h.x[:0], args[smoothingFields:]...), false
		for _, s := range h.shares {
			s.scan(total, h.x, args)
		}
	case call.Op == opSelect && h.x != nil && h.narrow(args[:len(args)/2]) && h.step(total, args[len(args)/2:]):
	case call.Op == opStep && h.step(total, args):
	case call.Op == opProducts && h.stepped && h.width > 0 && len(args) == len(total) && len(args)%h.width == 0:
		for _, s := range h.shares {
			s.multiply(total, args, h.width)
		}
	case call.Op == opRays && h.x != nil && len(args) == len(total)/rayFields*h.n:
		for r := range len(total) / rayFields {
			for _, s := range h.shares {
				s.follow(total[r*rayFields:], h.x, args[r*h.n:(r+1)*h.n])
			}
		}
	default:
		return fmt.Errorf("the round %q is unknown, malformed or out of order", call.Op)
	}
	return nil
}

func (h *holder) narrow(indices []float64) bool {
	if h.slot == nil {
		h.slot = make([]int, h.n)
	}
	for j := range h.slot {
		h.slot[j] = -1
	}
	h.width, h.stepped = -1, false
	last := -1.0
	for k, index := range indices {
		if !(index >= last+1 && index < float64(h.n)) {
			return false
		}
		h.slot[int(index)], last = k, index
	}
	h.width = len(indices)
	for _, s := range h.shares {
		s.narrow(h.slot, h.x)
	}
	return true
}

func (h *holder) step(total stepTotal, values []float64) bool {
	k := h.width
	if len(values) != k || len(total) != stepLength(k, false) && len(total) != stepLength(k, true) {
		return false
	}
	for _, s := range h.shares {
		s.step(total, values)
	}
	h.stepped = true
	return true
}
