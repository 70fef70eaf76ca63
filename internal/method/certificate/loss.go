package certificate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// AddLoss adds rows over all the variables. y is nil, or has the weighted slopes proposed for a loss with a kink.
func (t *Tally) AddLoss(rows datafit.Rows, y []float64) {
	t.addLoss(t.functions, &rows, y, t.variables(), t.proposal.Frame)
}

// addedAsRows adds a part that is a loss or a fit, and reports whether it is one.
func (t *Tally) addedAsRows(part *objective.Part) bool {
	fitted, ok := part.Term.(capability.Fitted)
	if !ok {
		return false
	}
	if part.Over == nil && part.Scale == nil && part.Transform == nil {
		t.AddFit(fitted.Fit())
		return true
	}
	m := MapOf(part, len(t.proposal.X))
	at := t.argument(m)
	own := newBalance(len(at.value))
	t.addFit(own, fitted.Fit(), at, centring.Frame{})
	t.pull(t.functions, m, own)
	return true
}

// addLoss makes one pass over the rows, whose variables are at, and adds their gradient to a balance.
func (t *Tally) addLoss(to balance, rows *datafit.Rows, y []float64, at *argument, frame centring.Frame) {
	n, pass := len(at.value), lossPass{Rows: rows, y: y, near: t.proposal.Near, frame: frame, at: at.inFrame(frame)}
	sums := make([]float64, 2*n+directionLength*len(at.rates))
	matrix.SumBlocks(sums, rows.Matrix, at.value, pass.visit)
	floats.Add(to.sum, sums[:n])
	floats.Add(to.size, sums[n:2*n])
	for k, along := range t.along {
		floats.Add(along, sums[2*n+k*directionLength:][:directionLength])
	}
	t.raise(worstGap, pass.gap.value)
}

// inFrame returns the argument with the sizes that a model's margins are measured by.
func (at *argument) inFrame(frame centring.Frame) *argument {
	if frame.Shift == nil {
		return at
	}
	lighten := func(v image) image {
		v.size = magnitudes(v.size)
		v.size[frame.Pivot] *= offsetShare
		return v
	}
	framed := &argument{image: lighten(at.image)}
	for _, rates := range at.rates {
		framed.rates = append(framed.rates, lighten(rates))
	}
	return framed
}

type lossPass struct {
	*datafit.Rows
	y     []float64
	near  float64
	frame centring.Frame
	at    *argument
	gap   sharedMaximum
}

func (p *lossPass) visit(sums []float64, block matrix.Block) {
	scratch := blockScratches.Get().(*blockScratch)
	defer blockScratches.Put(scratch)
	n, unsigned := len(p.at.value), scratch.magnitudes(p.Matrix.Slice(block.From, block.To), p.frame)
	margins, size := image{block.Margin, scratch.column(len(block.Margin))}, block.Curve
	unsigned.MulRows(margins.size, 0, p.at.size)
	p.Evaluate(block.From, block.Slope, block.Curve, block.Margin)
	for i, slope := range block.Slope {
		size[i] = math.Abs(slope) + CurvatureShare*block.Curve[i]*margins.size[i]
	}
	if p.y != nil {
		p.takeMultipliers(block, margins, size)
	}
	p.Matrix.AddRows(sums[:n], block.From, block.Slope)
	unsigned.AddRows(sums[n:2*n], 0, size)

	rates := margins
	for k, direction := range p.at.rates {
		along := ray(sums[2*n+k*directionLength:])
		p.Matrix.MulRows(rates.value, block.From, direction.value)
		unsigned.MulRows(rates.size, 0, direction.size)
		for i, rate := range rates.value {
			along[slopeSize] += size[i] * math.Abs(rate)
		}
		along.addRows(p.Rows, block.From, rates)
	}
}

// takeMultipliers gives each row on its kink the proposed slope, whose size includes the room that it has to move.
func (p *lossPass) takeMultipliers(block matrix.Block, margins image, size []float64) {
	worst := 0.0
	for i, z := range margins.value {
		tails := p.Tails(block.From + i)
		y := min(max(p.y[block.From+i], tails.Left), tails.Right)
		gap, exact := distance(z, margins.size[i], tails.Lower), z > tails.Upper && y == tails.Right || z < tails.Lower && y == tails.Left
		if tails.Lower != tails.Upper || exact || p.near > 0 && gap > p.near {
			continue
		}
		block.Slope[i], size[i] = y, math.Abs(y)+min(y-tails.Left, tails.Right-y)
		worst = max(worst, gap)
	}
	p.gap.raise(worst)
}

// addRows adds the recession functions of the rows that begin at from. One row that blocks the ray settles it.
func (r ray) addRows(rows *datafit.Rows, from int, rates image) {
	for i := 0; i < len(rates.value) && r[blocked] == 0; i++ {
		slope, fades := rows.Tails(from + i).Along(rates.rate(i))
		r.add(slope)
		if fades && math.Abs(rates.value[i]) > clearRate*rates.size[i] {
			r[fading]++
		}
	}
}

// addedAsRows adds the recession function of a term that is a loss or a fit, and reports whether it is one.
func (r ray) addedAsRows(term component.Term, rates image) bool {
	fitted, ok := term.(capability.Fitted)
	if ok {
		r.addFit(fitted.Fit(), rates)
	}
	return ok
}

// AddFit adds a model's rows under any smooth loss.
func (t *Tally) AddFit(fit datafit.Fit) { t.addFit(t.functions, fit, t.variables(), t.proposal.Frame) }

// settledMargin is the most that Newton's step may move a margin of a coupled fit, relative to 1 + its size.
// Where the minimum is not attained each step moves some by about 1, and elsewhere the steps fall to rounding.
const settledMargin = 1e-4

func (t *Tally) addFit(to balance, fit datafit.Fit, at *argument, frame centring.Frame) {
	if rows, ok := fit.(*datafit.Rows); ok {
		t.addLoss(to, rows, nil, at, frame)
		return
	}
	own, curvature := newBalance(len(at.value)), make([]float64, len(at.value))
	fit.Expand(at.value, datafit.Expansion{Gradient: own.sum, Size: own.size, Diagonal: curvature})
	floats.Mul(curvature, at.size)
	simd.Axpy(own.size, CurvatureShare, curvature)
	floats.Add(to.sum, own.sum)
	floats.Add(to.size, own.size)
	t.addSlopeSizes(at, own.size)
	for k, rates := range at.rates {
		ray(t.along[k]).addFit(fit, rates)
	}
	if t.proposal.Step != nil {
		t.head[unsettled] += fit.Moved(at.value, at.rates[len(at.rates)-1].value, settledMargin)
	}
}

func (r ray) addFit(fit datafit.Fit, rates image) {
	if rows, ok := fit.(*datafit.Rows); ok {
		r.addRows(rows, 0, MapOfRows(rows.Matrix).apply(rates))
		return
	}
	recession := fit.Recede(rates.value, levelRate)
	r.add(recession.Slope)
	if recession.Fading > 0 {
		r[fading] += fit.Recede(rates.value, clearRate).Fading
	}
}
