// Package objective places the catalogue's terms in a problem: on which variables,
// through which transform, and how a ring method steps on them.
package objective

import (
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Use says how a ring method steps on a part.
type Use int

// The ways to step. UseDefault leaves the choice to the method.
const (
	UseDefault Use = iota
	UseProx
	UseGradient
)

// Values of Part.Batch other than a count of rows.
const (
	BatchDefault = 0
	BatchAll     = -1
)

// Part is the function x ↦ Term(Transform(Scale ∘ x[Over])) of all of a problem's variables.
// Like its term, it is not for concurrent use. Its fields must not change once a method has been
// called; a copy may be changed, since it gets a workspace of its own.
type Part struct {
	// Kind is the term's type as problem files spell it, and Origin is where it was written.
	Kind   string
	Origin usererr.Position
	// Label is a short phrase for summaries, such as "l1, weight 0.01". Private terms may have none.
	Label string
	// Term includes the weight and the envelope. In a constraint, a set is ½dist².
	Term component.Term
	// MustHold marks a set of a constraint. No nearest miss will do, even through a transform.
	MustHold bool
	// Over lists the variables that the term sees; nil means all, in order.
	Over []int
	// Scale, unless nil, has a positive factor for each variable that the term sees.
	Scale []float64
	// Transform is nil for the identity.
	Transform capability.Linear
	Use       Use
	Batch     int

	work       *workspace
	absorption *absorption
}
