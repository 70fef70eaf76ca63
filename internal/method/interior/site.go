package interior

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// NewSite returns a site's end of the method.
func NewSite(h *driver.Holdings) round.Handler {
	o := newOwner(h.Variables.Count, h.Terms)
	if h.Model != nil && !h.ModelIsConstraint {
		o.parts = append(o.parts, h.Model)
	}
	o.logPrices = h.LogPrices
	return o
}

// Serve implements [round.Handler].
func (o *owner) Serve(_ context.Context, call round.Call, _, part []float64) error {
	if call.Op == opSurvey {
		var census driver.Lowering
		return round.Answer(call, part, nil, censusLayout(&census), func() { census = o.census() })
	}
	if call.Op == opGradient {
		var x, gradient []float64
		return round.Answer(call, part, vectorLayout(o.n, &x), vectorLayout(o.n, &gradient), func() { o.addGradient(gradient, x) })
	}
	if !o.ready && o.census().Unfit > 0 {
		return errors.New("interior-point cannot serve one of the site's terms")
	}
	o.prepare()
	n := o.n
	switch call.Op {
	case opEquilibrate:
		var q scales
		var sums, counts []float64
		return round.Answer(call, part, q.layout(n), vectorLayout(n, &sums, &counts), func() { o.equilibrate(&q, sums, counts) })
	case opMeasure:
		q, m := new(scales), new(measures)
		return round.Answer(call, part, q.layout(n), m.layout(n, q), func() { o.measure(q, m) })
	case opEquations:
		q, r := new(fitting), new(misfit)
		return round.Answer(call, part, q.layout(n), r.layout(n, q), func() { o.fitEquations(q, r) })
	case opExpand:
		q, e := new(move), new(expansion)
		return round.Answer(call, part, o.onceStarted(q.layout(n), &q.mu), e.layout(n, q), func() { o.expand(q, e) })
	case opCorrect:
		q, r := new(increment), new(response)
		return round.Answer(call, part, o.onceStarted(q.layout(n, o.vectorLength), nil), r.layout(n, o.vectorLength), func() { o.correct(q, r) })
	case opProbe:
		var lengths, excess []float64
		return round.Answer(call, part, o.onceStarted(vectorLayout(probes, &lengths), nil), vectorLayout(probes, &excess), func() {
			if smooth := o.activeSmooth(); smooth != nil && smooth.curved {
				smooth.addExcess(excess, lengths)
			}
		})
	case opPrices:
		var age int
		return round.Answer(call, part, func(f *round.Fields) { round.Index(f, &age, len(o.prices)) }, nil, func() {
			if o.logPrices != nil && len(o.prices[age]) > 0 {
				o.logPrices(o.prices[age])
			}
		})
	}
	return fmt.Errorf("the site does not serve %q", call.Op)
}

// onceStarted makes arguments malformed before the first start, unless their mu, if any, makes them one.
func (o *owner) onceStarted(args round.Layout, mu *float64) round.Layout {
	return func(f *round.Fields) {
		args(f)
		f.Require(o.started || mu != nil && *mu > 0)
	}
}

func (o *owner) start(q *move) {
	o.started, o.setsOnly, o.active = true, q.setsOnly, nil
	for _, b := range o.blocks {
		matrix.MulVec(b.value, b.a, q.x)
		if bounds, ok := b.shape.(*inequalities); ok && q.release > 0 {
			bounds.release(b, q.release)
		}
		b.start(b, q.length, q.mu)
		if _, isSet := b.size(); isSet || !o.setsOnly {
			o.active = append(o.active, b)
		}
	}
	for _, e := range o.equations {
		clear(e.y)
	}
}

func (o *owner) expand(q *move, to *expansion) {
	o.tau, o.vectorLength = 0, q.equations
	if q.mu > 0 {
		o.start(q)
	} else {
		for _, b := range o.active {
			b.advance(q.length)
		}
		for _, e := range o.equations {
			simd.Axpy(e.y, q.length, e.direction)
		}
	}
	for _, b := range o.active {
		b.regularisation = q.regularisation
		if inSingleVariables(b.a) {
			b.give = 0
		}
		b.expand(q, to)
	}
	for _, e := range o.equations {
		e.expand(q, to)
	}
	if smooth := o.activeSmooth(); smooth != nil {
		smooth.expand(q.x)
		floats.Add(to.gradient, smooth.gradient)
	}
	switch {
	case o.public:
	case q.dense:
		pack(to.triangle, o.addCurvature(o.scratchSquare()), o.n)
	default:
		o.addDiagonal(to.diagonal)
	}
	o.judge(q, to)
}

// addCurvature adds the owner's share of Newton's matrix to the upper triangle of square, and returns that.
func (o *owner) addCurvature(square []float64) []float64 {
	for _, b := range o.active {
		b.addCurvature(square)
	}
	if smooth := o.activeSmooth(); smooth != nil {
		floats.Add(square, smooth.hessian)
	}
	return square
}

// addDiagonal is addCurvature for an owner with no coupled term.
func (o *owner) addDiagonal(diagonal []float64) {
	for _, b := range o.active {
		matrix.AddColumnSquares(diagonal, b.a, b.weight)
	}
}

func (o *owner) judge(q *move, to *expansion) {
	noise := 0.0
	if o.setsOnly {
		// Any feasible point will do, and multipliers of 0 show it.
		noise = math.Inf(1)
	}
	o.tally(&q.answer, to.answer, noise)
	o.tally(&q.proof, to.proof, q.noise)
	for _, part := range o.parts {
		if !part.IsIndicator() {
			to.objective += part.Value(q.answer.X)
		}
	}
	o.prices[0], o.prices[1] = o.findPrices(&q.answer), o.prices[0]
}

// tally proposes 0 for each multiplier below noise, in equilibrated units.
func (o *owner) tally(p *certificate.Proposal, numbers []float64, noise float64) {
	t := p.Tally(numbers)
	multipliers := func(y []float64, rows *equilibrate.Block) []float64 {
		y = slices.Clone(y)
		for i, scale := range rows.Scale {
			if math.Abs(y[i]) < noise*scale {
				y[i] = 0
			}
		}
		return y
	}
	for _, b := range o.blocks {
		if !o.fused[b.part] {
			b.tally(b, p.X, multipliers(b.proposed, b.scaling), t)
		}
	}
	for _, e := range o.equations {
		if !o.fused[e.part] {
			t.AddRows(e.a, e.target, e.target, multipliers(e.proposed, e.scaling))
		}
	}
	if o.smooth != nil {
		for _, part := range o.smooth.parts {
			t.AddSmooth(part)
		}
	}
}

func (o *owner) correct(q *increment, r *response) {
	o.tau += q.tau
	for _, b := range o.active {
		b.correct(q, o.tau, r)
	}
	for _, e := range o.equations {
		e.correct(q, r)
	}
	if smooth := o.activeSmooth(); smooth != nil {
		smooth.correct(q, r)
	}
}
