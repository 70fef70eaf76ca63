package workingset

import (
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Prefix begins the name of each of the method's ops.
const Prefix = "wide"

const (
	opScan     = Prefix + ".scan"
	opStep     = Prefix + ".step"
	opProducts = Prefix + ".products"
)

// scanRound expands the smooth terms over all variables at the proposal's point, and may tally the proposal too.
type scanRound struct {
	n int
	smoothing
	certify  bool
	proposal certificate.Proposal

	value float64
	kinkSums
	// faded reports that some row may have faded.
	faded bool
	// fields has those of each variable together, so that an entry of a row costs one cache line.
	fields, tally []float64
}

// A variable's fields: the gradient, the size of what that was summed from, and the curvature.
const (
	scanGradient = iota
	scanSize
	scanCurvature
	scanFields
)

func (q *scanRound) args(f *round.Fields) {
	f.Number(&q.width)
	f.Require(q.width > 0)
	f.Flag(&q.update, &q.certify)
	q.proposal.Layout(q.n)(f)
}

func (q *scanRound) totals(f *round.Fields) {
	f.Number(&q.value, &q.excess, &q.gap, &q.rows, &q.logs, &q.slopes, &q.moves)
	f.Flag(&q.faded)
	f.Vector(scanFields*q.n, &q.fields)
	if q.certify {
		f.Vector(q.proposal.TallyLength(), &q.tally)
	}
}

func (q *scanRound) add(j int, gradient, size, curvature float64) {
	f := q.fields[scanFields*j:]
	f[scanGradient], f[scanSize], f[scanCurvature] = f[scanGradient]+gradient, f[scanSize]+size, f[scanCurvature]+curvature
}

// stepRound expands them at values for the k variables of the working set. The others stay as they were last scanned.
type stepRound struct {
	n, k int
	// indices is nil unless the set is new, and then ascending.
	indices, values []float64
	withHessian     bool

	value float64
	// hessian is the upper triangle, row by row with no gaps.
	gradient, hessian []float64
}

func (q *stepRound) args(f *round.Fields) {
	round.Index(f, &q.k, q.n+1)
	f.Flag(&q.withHessian)
	f.Optional(q.k, &q.indices)
	f.Vector(q.k, &q.values)
	last := -1.0
	for _, index := range q.indices {
		f.Require(index >= last+1 && index < float64(q.n))
		last = index
	}
}

func (q *stepRound) totals(f *round.Fields) {
	f.Number(&q.value)
	f.Vector(q.k, &q.gradient)
	if q.withHessian {
		f.Vector(q.k*(q.k+1)/2, &q.hessian)
	}
}

// hessianRow returns the entries of row i from the diagonal on.
func (q *stepRound) hessianRow(i int) []float64 { return q.hessian[i*q.k-i*(i-1)/2:][:q.k-i] }

// productsRound multiplies vectors on the working set by the Hessian at the last step.
type productsRound struct {
	k                 int
	vectors, products []float64
}

func (q *productsRound) args(f *round.Fields) {
	f.Rest(&q.vectors)
	f.Require(q.k > 0 && len(q.vectors)%q.k == 0)
}

func (q *productsRound) totals(f *round.Fields) { f.Vector(len(q.vectors), &q.products) }
