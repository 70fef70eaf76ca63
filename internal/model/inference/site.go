package inference

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

const (
	// Family is the prefix of the operations.
	Family = "inference"
	// Feature is what a worker needs to serve them.
	Feature driver.Feature = "inference"

	// opFit totals what describes the fit at a point, and opNull the same of a point of intercepts alone.
	opFit  = Family + ".fit"
	opNull = Family + ".null"
)

// fitQuery asks for the fit's totals, the null model's, and any matrices along the axes.
type fitQuery struct {
	n                     int
	x                     []float64
	null                  nullQuery
	information, sandwich bool
	axes                  [][]float64
}

func (q *fitQuery) layout(f *round.Fields) {
	f.Vector(q.n, &q.x)
	q.null.layout(f)
	f.Flag(&q.information, &q.sandwich)
	round.Length(f, &q.axes, q.n+1)
	for k := range q.axes {
		f.Vector(q.n, &q.axes[k])
	}
}

// fitSums are the totals of a fitQuery. The matrices are the packed upper triangles of those along the axes.
type fitSums struct {
	query *fitQuery
	datafit.Totals
	null     nullSums
	clusters float64
	// information is the expected one, and meat the sum of the outer products of the rows' or clusters' scores.
	information, meat []float64
}

func newFitSums(q *fitQuery) *fitSums { return &fitSums{query: q, null: nullSums{k: q.null.k}} }

func (s *fitSums) layout(f *round.Fields) {
	f.Number(s.Fields()...)
	s.null.layout(f)
	f.Number(&s.clusters)
	k := len(s.query.axes)
	if s.query.information {
		f.Vector(k*(k+1)/2, &s.information)
	}
	if s.query.sandwich {
		f.Vector(k*(k+1)/2, &s.meat)
	}
}

type site struct{ *driver.Holdings }

// NewSite returns a site's end of inference.
func NewSite(holdings *driver.Holdings) round.Handler { return site{holdings} }

func (s site) Serve(_ context.Context, call round.Call, _, part []float64) error {
	fit, intercepts := s.Fit(), s.Variables.Intercepts()
	if fit == nil {
		return nil
	}
	q := &fitQuery{n: s.Variables.Count, null: nullQuery{k: len(intercepts)}}
	sums := newFitSums(q)
	switch call.Op {
	case opNull:
		return round.Answer(call, part, q.null.layout, sums.null.layout, func() { sums.null.add(fit, intercepts, q.null.intercepts) })
	case opFit:
		return round.Answer(call, part, q.layout, sums.layout, func() {
			sums.Totals = fit.Totals(q.x)
			sums.null.add(fit, intercepts, q.null.intercepts)
			if rows, ok := fit.(*datafit.Rows); ok && q.information && rows.Loss.Family() != nil {
				addInformation(sums.information, rows, q)
			}
			if q.sandwich {
				sums.clusters = addMeat(sums.meat, fit, s.Cluster, q)
			}
		})
	}
	return round.ErrMalformed
}

func addInformation(dst []float64, rows *datafit.Rows, q *fitQuery) {
	sum, row := newGramAlong(q.axes, q.n), make([]float64, q.n)
	for i := range rows.Target {
		clear(row)
		rows.Matrix.AddRow(row, 1, i)
		sum.add(row, rows.WeightOf(i)/rows.Weight*rows.Loss.Family().Information(rows.Margin(i, rows.Matrix.RowDot(i, q.x))))
	}
	sum.addTo(dst)
}

// addMeat returns the number of clusters. Without any, each row stands alone.
func addMeat(dst []float64, fit datafit.Fit, cluster []int32, q *fitQuery) (clusters float64) {
	sum := newGramAlong(q.axes, q.n)
	defer sum.addTo(dst)
	if len(cluster) == 0 {
		fit.Scores(q.x, func(_ int, score []float64) { sum.add(score, 1) })
		return 0
	}
	scores := make([][]float64, slices.Max(cluster)+1)
	fit.Scores(q.x, func(row int, score []float64) {
		if total := scores[cluster[row]]; total != nil {
			floats.Add(total, score)
		} else {
			scores[cluster[row]] = slices.Clone(score)
		}
	})
	for _, score := range scores {
		if score != nil {
			clusters++
			sum.add(score, 1)
		}
	}
	return clusters
}

// gramAlong sums weighted outer products of vectors that are first multiplied by the axes.
// In that order nearly collinear columns keep the digits that their squares would lose.
type gramAlong struct {
	axes          *matrix.Dense
	turned        []float64
	weights, gram []float64
}

func newGramAlong(axes [][]float64, n int) *gramAlong {
	k := len(axes)
	return &gramAlong{axes: &matrix.Dense{Rows: k, Cols: n, Data: slices.Concat(axes...)}, gram: make([]float64, k*k)}
}

func (g *gramAlong) add(v []float64, weight float64) {
	const blockRows = 128
	at := len(g.turned)
	g.turned, g.weights = append(g.turned, make([]float64, g.axes.Rows)...), append(g.weights, weight)
	g.axes.MulRows(g.turned[at:], 0, v)
	if len(g.weights) == blockRows {
		g.flush()
	}
}

func (g *gramAlong) flush() {
	if len(g.turned) > 0 {
		block := &matrix.Dense{Rows: len(g.weights), Cols: g.axes.Rows, Data: g.turned}
		block.AddGram(g.gram, 0, g.weights, nil)
	}
	g.turned, g.weights = g.turned[:0], g.weights[:0]
}

func (g *gramAlong) addTo(packed []float64) {
	g.flush()
	for i, k := 0, g.axes.Rows; i < k; i++ {
		floats.Add(packed[:k-i], g.gram[i*k+i:(i+1)*k])
		packed = packed[k-i:]
	}
}
