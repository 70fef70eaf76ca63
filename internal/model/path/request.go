package path

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Prefix starts the names of a path's ops.
const Prefix = "path"

const (
	// opFolds deals the folds, and totals a [census].
	opFolds = Prefix + ".folds"
	// opSums takes a [request].
	opSums = Prefix + ".sums"
	// opFit starts the name of another method's op that is served with a fold held out.
	// That op's arguments follow a [fitHeader].
	opFit = Prefix + ".fit."
)

// label names a fold. Those of a column are its values plus 1.
type label int

const (
	// noFold is the label that no row has, so to hold it out is to use all rows.
	noFold label = 0
	// labelLimit admits years as folds.
	labelLimit label = 10_001
)

// detail says what is wanted at a point. Each includes those before it.
type detail int

const (
	// valueOnly is the loss of the training rows and that of the held-out ones.
	valueOnly detail = iota
	withGradient
	// withSize adds the size of the parts that each entry of the gradient is summed from.
	withSize
	// withScan adds the gradient in all variables, also those outside the sheet.
	withScan
	detailLimit
)

// width returns the length of a [tally] on m of n variables.
func (d detail) width(m, n int) int { return [...]int{2, 2 + m, 2 + 2*m, 2 + 2*m + n}[d] }

// tally is a view of the answer at one point. Its sums are weighted as the objective on all rows is.
type tally struct {
	// losses are those of the training rows and of the held-out rows.
	losses               []float64
	gradient, size, scan []float64
}

func (d detail) view(numbers []float64, m, n int) tally {
	end := func(upTo detail) int { return min(d, upTo).width(m, n) }
	return tally{
		losses: numbers[:2], gradient: numbers[2:end(withGradient)],
		size: numbers[end(withGradient):end(withSize)], scan: numbers[end(withSize):end(withScan)],
	}
}

// probe asks for a tally at each of some points, with one fold held out.
type probe struct {
	fold   label
	detail detail
	points [][]float64
}

// hessianProbe asks for a Hessian's upper triangle, row by row.
type hessianProbe struct {
	fold  label
	point []float64
	// rows, unless empty, asks for only these, each whole. They ascend.
	rows []int
}

func (p *hessianProbe) length() int {
	if len(p.rows) > 0 {
		return len(p.rows) * len(p.point)
	}
	return triangle(len(p.point))
}

// sheet is the questions about one working set. Outside it the points are 0.
// Its answer is the probes' tallies and then the Hessians.
type sheet struct {
	// variables ascend. Points and answers have an entry for each.
	variables []int
	// spread, unless empty, takes the place of the probes' folds: the whole answer comes once with
	// each of these held out. Where the loss is a sum over rows, that costs one pass and not one for each.
	spread   []label
	probes   []probe
	hessians []hessianProbe
}

func triangle(m int) int { return m * (m + 1) / 2 }

// tallyLength is the length of the probes' share of one answer, and foldLength that of all of it.
func (s *sheet) tallyLength(n int) int {
	length := 0
	for _, p := range s.probes {
		length += len(p.points) * p.detail.width(len(s.variables), n)
	}
	return length
}

func (s *sheet) foldLength(n int) int {
	length := s.tallyLength(n)
	for i := range s.hessians {
		length += s.hessians[i].length()
	}
	return length
}

func (s *sheet) answerLength(n int) int { return max(1, len(s.spread)) * s.foldLength(n) }

// request is one round's questions about n variables.
type request struct {
	n int
	// centre, unless nil, is taken off each row of a dense matrix.
	centre []float64
	sheets []sheet
}

func (q *request) answerLength() int {
	length := 0
	for i := range q.sheets {
		length += q.sheets[i].answerLength(q.n)
	}
	return length
}

func (q *request) wantsDerivatives() bool {
	return slices.ContainsFunc(q.sheets, func(s sheet) bool { return len(s.hessians) > 0 || s.asks(withGradient) })
}

// asks reports whether some probe has at least that detail.
func (s *sheet) asks(d detail) bool {
	return slices.ContainsFunc(s.probes, func(p probe) bool { return p.detail >= d })
}

func (q *request) layout(f *round.Fields) {
	f.Optional(q.n, &q.centre)
	round.Length(f, &q.sheets, MaxFolds+3)
	for i := range q.sheets {
		q.sheets[i].layout(f, q.n)
	}
}

func (s *sheet) layout(f *round.Fields, n int) {
	ascending(f, &s.variables, n)
	round.Length(f, &s.spread, MaxFolds+2)
	for k := range s.spread {
		round.Index(f, &s.spread[k], labelLimit)
	}
	round.Length(f, &s.probes, int(detailLimit)*(MaxFolds+2))
	for i := range s.probes {
		p := &s.probes[i]
		round.Index(f, &p.fold, labelLimit)
		round.Index(f, &p.detail, detailLimit)
		round.Length(f, &p.points, MaxValues+1)
		for k := range p.points {
			f.Vector(len(s.variables), &p.points[k])
		}
	}
	round.Length(f, &s.hessians, MaxValues+1)
	for i := range s.hessians {
		round.Index(f, &s.hessians[i].fold, labelLimit)
		f.Vector(len(s.variables), &s.hessians[i].point)
		ascending(f, &s.hessians[i].rows, len(s.variables))
	}
}

// ascending is a list of distinct indices below limit, in order.
func ascending(f *round.Fields, list *[]int, limit int) {
	round.Length(f, list, limit+1)
	for k := range *list {
		round.Index(f, &(*list)[k], limit)
		f.Require(k == 0 || (*list)[k] > (*list)[k-1])
	}
}

// reader hands out the parts of an answer in order.
type reader struct{ rest []float64 }

func (r *reader) take(count int) []float64 {
	taken := r.rest[:count:count]
	r.rest = r.rest[count:]
	return taken
}

func (r *reader) tally(d detail, m, n int) tally { return d.view(r.take(d.width(m, n)), m, n) }

// fitHeader says which fit a round of another method belongs to.
type fitHeader struct {
	fold label
	// serial changes with each fit, and tells the site to drop what the method kept of the last.
	serial float64
	args   []float64
}

func (h *fitHeader) layout(f *round.Fields) {
	round.Index(f, &h.fold, labelLimit)
	f.Number(&h.serial)
	f.Rest(&h.args)
}
