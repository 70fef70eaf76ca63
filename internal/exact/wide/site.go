package wide

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/objective"
	"github.com/ringsolve/ringsolve/internal/ring"
	"github.com/ringsolve/ringsolve/internal/solver"
	"github.com/ringsolve/ringsolve/internal/trait"
)

// Prefix begins the name of each of the method's ops.
const Prefix = "wide"

const (
	// opScan takes a point, and totals a [scanTotal] there.
	opScan = Prefix + ".scan"
	// opSelect takes the ascending indices of a working set, and then values for them. The other variables
	// stay as they were last scanned. It totals a [stepTotal].
	opSelect = Prefix + ".select"
	// opStep takes values for the working set, and totals a [stepTotal].
	opStep = Prefix + ".step"
	// opRays takes directions, and totals a [rayTotal] for each, from the point last scanned.
	opRays = Prefix + ".rays"
)

// scanTotal is the value, and then for each variable the gradient, the size of what that was
// summed from, and the curvature.
type scanTotal []float64

const (
	scanGradient = iota
	scanSize
	scanCurvature
	scanFields
)

func (t scanTotal) variable(j int) []float64 { return t[1+scanFields*j:][:scanFields] }

// stepTotal is the value, the gradient on the k variables of the working set and, if the total
// has room for it, the upper triangle of their Hessian, row by row with no gaps.
type stepTotal []float64

func stepLength(k int, withHessian bool) int {
	if withHessian {
		return 1 + k + k*(k+1)/2
	}
	return 1 + k
}

func (t stepTotal) gradient(k int) []float64 { return t[1 : 1+k] }

// hessianRow returns the entries of row i from the diagonal on.
func (t stepTotal) hessianRow(k, i int) []float64 { return t[1+k+i*k-i*(i-1)/2:][:k-i] }

// rayTotal says what becomes of the private terms far along a direction.
type rayTotal []float64

const (
	// rayGain sums how fast the margins move of rows whose loss falls for ever, and rayHarm of the others.
	rayGain = iota
	rayHarm
	// rayRises counts the other terms that end up rising.
	rayRises
	rayFields
)

// share is one smooth term's part in each op.
type share interface {
	scan(total scanTotal, x []float64)
	// narrow fixes the variables that slot maps to -1 at x, and gives the others their places in the working set.
	narrow(slot []int, x []float64)
	step(total stepTotal, values []float64)
	follow(total rayTotal, x, ray []float64)
}

// holder serves the ops for some smooth parts: a site's, or the coordinator's own.
type holder struct {
	shares []share
	// x is the point last scanned, and width the size of the working set, or -1 if there is none.
	x     []float64
	n     int
	width int
	slot  []int
}

// NewSite returns the method's site end.
func NewSite(h *solver.Holdings) ring.Handler {
	parts := slices.Clone(h.Terms)
	if h.Model != nil && !h.ModelIsConstraint {
		parts = append(parts, *h.Model)
	}
	if slices.ContainsFunc(parts, func(p objective.Part) bool { return !p.IsSmooth() }) {
		return refusal{}
	}
	return newHolder(parts, h.Variables.Count)
}

type refusal struct{}

func (refusal) Serve(context.Context, ring.Call, []float64, []float64) error {
	return errors.New("the working-set method needs smooth terms, and this site has another")
}

func newHolder(parts []objective.Part, n int) *holder {
	h := &holder{n: n, width: -1}
	for i := range parts {
		part := &parts[i]
		if loss, ok := part.Term.(trait.Loss); ok && part.Transform == nil && part.Scale == nil {
			h.shares = append(h.shares, newLossShare(loss.Rows(), part.Over))
		} else {
			h.shares = append(h.shares, newTermShare(part, n))
		}
	}
	return h
}

// Serve implements [ring.Handler].
func (h *holder) Serve(_ context.Context, call ring.Call, _, total []float64) error {
	args := call.Args
	switch {
	case call.Op == opScan && len(args) == h.n && len(total) == 1+scanFields*h.n:
		h.x = append(h.x[:0], args...)
		for _, s := range h.shares {
			s.scan(total, h.x)
		}
	case call.Op == opSelect && h.x != nil && h.narrow(args[:len(args)/2]) && h.step(total, args[len(args)/2:]):
	case call.Op == opStep && h.step(total, args):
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
	h.width = -1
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
	return true
}
