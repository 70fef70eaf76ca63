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
	fit := part.Form().Fit
	if fit == nil {
		return false
	}
	if part.Over == nil && part.Scale == nil && part.Transform == nil {
		t.AddFit(fit)
		return true
	}
	m := MapOf(part, len(t.proposal.X))
	at := t.argument(m)
	at.bare = m.apply(image{t.proposal.X, t.variables().bare}).size
	own := newBalance(len(at.value))
	t.addFit(own, fit, at, centring.Frame{})
	t.pull(t.functions, m, own)
	return true
}

// addLoss makes one pass over the rows, whose variables are at, and adds their gradient to a balance.
func (t *Tally) addLoss(to balance, rows *datafit.Rows, y []float64, at *argument, frame centring.Frame) {
	n, pass := len(at.value), lossPass{Rows: rows, y: y, near: t.proposal.Near, frame: frame, at: at.inFrame(frame, t.proposal)}
	pass.stepped = t.proposal.Step != nil && rows.Loss.Traits().MaySeparate()
	sums := make([]float64, 2*n+directionLength*len(at.rates))
	matrix.SumBlocks(sums, rows.Matrix, at.value, pass.visit)
	floats.Add(to.sum, sums[:n])
	floats.Add(to.size, sums[n:2*n])
	for k, along := range t.along {
		ray(along).merge(sums[2*n+k*directionLength:][:directionLength])
	}
	t.raise(worstGap, pass.gap.value)
	// The exact number would be one row's own.
	t.raise(worstMove, math.Exp2(math.Ceil(math.Log2(pass.move.value))))
	t.head[fits]++
}

// inFrame returns the argument with the sizes that a model's margins are measured by.
func (at *argument) inFrame(frame centring.Frame, p *Proposal) *argument {
	if frame.Shift == nil {
		return at
	}
	lighten := func(v image) image {
		v.size = magnitudes(v.size)
		v.size[frame.Pivot] *= offsetShare
		return v
	}
	framed := &argument{image: lighten(at.image)}
	framed.bare = lighten(image{size: at.bare}).size
	typical := p.Length / p.unit(frame.Pivot)
	framed.size[frame.Pivot] += min(at.size[frame.Pivot], typical)
	framed.bare[frame.Pivot] += min(at.bare[frame.Pivot], typical)
	for _, rates := range at.rates {
		framed.rates = append(framed.rates, lighten(rates))
	}
	return framed
}

// usualCurvature is the most that a row's loss curves, but for large counts. roundingShare is to a margin's
// rounding what CurvatureShare is to a slight move.
const usualCurvature, roundingShare = 100, 2e-7

type lossPass struct {
	*datafit.Rows
	y     []float64
	near  float64
	frame centring.Frame
	at    *argument
	// stepped reports that the last direction is Newton's step, and that its moves count.
	stepped   bool
	gap, move sharedMaximum
}

func (p *lossPass) visit(sums []float64, block matrix.Block) {
	scratch := blockScratches.Get().(*blockScratch)
	defer blockScratches.Put(scratch)
	n, unsigned := len(p.at.value), scratch.magnitudes(p.Matrix.Slice(block.From, block.To), p.frame)
	margins, size := image{block.Margin, scratch.column(len(block.Margin))}, block.Curve
	p.measure(margins.size, unsigned, block.From)
	p.Evaluate(block.From, block.Slope, block.Curve, block.Margin)
	intercept := 0.0
	if p.frame.Shift != nil {
		intercept = math.Abs(p.at.value[p.frame.Pivot])
	}
	for i, slope := range block.Slope {
		// One vast count would lend its curvature to every column, so beyond the usual ones only its rounding counts.
		usual := min(block.Curve[i], usualCurvature*p.WeightOf(block.From+i))
		size[i] = math.Abs(slope) + CurvatureShare*usual*margins.size[i] + roundingShare*(block.Curve[i]-usual)*(margins.size[i]+intercept)
	}
	if p.y != nil {
		p.takeMultipliers(block, margins, size)
	}
	p.Matrix.AddRows(sums[:n], block.From, block.Slope)
	unsigned.AddRows(sums[n:2*n], 0, size)

	rates := image{block.Slope, margins.size}
	for k, direction := range p.at.rates {
		along := ray(sums[2*n+k*directionLength:])
		p.Matrix.MulRows(rates.value, block.From, direction.value)
		unsigned.MulRows(rates.size, 0, direction.size)
		for i, rate := range rates.value {
			along[slopeSize] += size[i] * math.Abs(rate)
		}
		along.addRows(p.Rows, block.From, rates)
	}
	if p.stepped {
		worst := 0.0
		for i, z := range block.Margin {
			worst = max(worst, math.Abs(rates.value[i])/(1+math.Abs(z)))
		}
		p.move.raise(worst)
	}
}

// measure finds the size of each margin. The floors would grow with a far-out cell, so only the rows
// get them that have no size of their own: those whose margin has units, and is to be 0.
func (p *lossPass) measure(size []float64, unsigned matrix.Matrix, from int) {
	unsigned.MulRows(size, 0, p.at.bare)
	if p.Loss.Traits().Target != datafit.Real {
		floats.AddConst(floorShare, size)
		return
	}
	for i := range size {
		if p.Margin(from+i, 0) == p.Target[from+i] {
			size[i] = unsigned.RowDot(i, p.at.size)
		}
	}
}

// takeMultipliers gives each row with a kink the proposed slope. Its size includes the room that it has to move.
func (p *lossPass) takeMultipliers(block matrix.Block, margins image, size []float64) {
	worst := 0.0
	for i, z := range margins.value {
		tails := p.Tails(block.From + i)
		if tails.Lower != tails.Upper {
			continue
		}
		y := min(max(p.y[block.From+i], tails.Left), tails.Right)
		gap := complementarity(tails, z, margins.size[i], y)
		if p.near > 0 && gap > p.near {
			continue
		}
		block.Slope[i], size[i] = y, math.Abs(y)+min(y-tails.Left, tails.Right-y)
		worst = max(worst, gap)
	}
	p.gap.raise(worst)
}

// complementarity is a row's relative distance from its kink, times that of its multiplier y from the slope at z.
func complementarity(tails datafit.Tails, z, size, y float64) float64 {
	slope := tails.Left
	if z > tails.Lower {
		slope = tails.Right
	}
	gap, miss := distance(z, size, tails.Lower), relative(y-slope, tails.Right-tails.Left)
	if slope == 0 && miss > 0 {
		// On a flat side, a far-out cell lets the least multiplier cancel all the other rows.
		// So there the row's own size excuses nothing, and the kink's stands in for it.
		return min(gap, miss*relative(z-tails.Lower, math.Abs(tails.Lower)))
	}
	return gap * miss
}

// merge adds the sums of a loss's rows. Once a row has blocked the ray, the others are those of the few rows
// before it. They would say nothing of the ray and much of those rows, so they are left out.
func (r ray) merge(rows ray) {
	if rows[blocked] > 0 {
		rows[blocked], rows[finalSlope], rows[finalSize], rows[fading] = 1, 0, 0, 0
	}
	floats.Add(r, rows)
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
	fit := capability.FormOf(term).Fit
	if fit != nil {
		r.addFit(fit, rates)
	}
	return fit != nil
}

// AddFit adds a model's rows under any smooth loss.
func (t *Tally) AddFit(fit datafit.Fit) { t.addFit(t.functions, fit, t.variables(), t.proposal.Frame) }

func (t *Tally) addFit(to balance, fit datafit.Fit, at *argument, frame centring.Frame) {
	if rows, ok := fit.(*datafit.Rows); ok {
		t.addLoss(to, rows, nil, at, frame)
		return
	}
	own, curvature := newBalance(len(at.value)), make([]float64, len(at.value))
	fit.Expand(at.value, datafit.Expansion{Gradient: own.sum, Size: own.size, Diagonal: curvature})
	floats.Mul(curvature, at.bare)
	simd.Axpy(own.size, CurvatureShare, curvature)
	floats.Add(to.sum, own.sum)
	floats.Add(to.size, own.size)
	t.addSlopeSizes(at, own.size)
	t.head[fits]++
	for k, rates := range at.rates {
		ray(t.along[k]).addFit(fit, rates)
	}
	if t.proposal.Step != nil {
		// A fit only counts the rows that move, so the largest move is found to a factor of 10.
		for move := math.Sqrt(levelRate); move < 1 && fit.Moved(at.value, at.rates[len(at.rates)-1].value, move) > 0; move *= 10 {
			t.raise(worstMove, 10*move)
		}
	}
}

func (r ray) addFit(fit datafit.Fit, rates image) {
	if rows, ok := fit.(*datafit.Rows); ok {
		own := make(ray, directionLength)
		own.addRows(rows, 0, MapOfRows(rows.Matrix).apply(rates))
		r.merge(own)
		return
	}
	recession := fit.Recede(rates.value, levelRate)
	r.add(recession.Slope)
	if recession.Fading > 0 {
		r[fading] += fit.Recede(rates.value, clearRate).Fading
	}
}
