package path

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// gram is the stage for a quadratic loss, which its expansion at one point gives everywhere.
// A round fetches those of as many folds as it has room for, and the coordinator does the rest.
type gram struct {
	*space
	// whole is the loss of all rows, and next the first fold that has not been fetched.
	whole *exactLoss
	next  int
}

// exactLoss is the mean loss of some rows.
type exactLoss struct {
	quadratic
	value float64
}

func (*gram) note() {}

func (g *gram) advance(ctx context.Context) (bool, error) {
	m := len(g.all)
	var folds []int
	for ; g.next < len(g.folds) && len(folds) < max(1, mostBudget/triangle(m)); g.next++ {
		if g.next == 0 || !g.finished(g.next) {
			folds = append(folds, g.next)
		}
	}
	start := g.start(ctx, g.all)
	if folds == nil || start == nil {
		return false, nil
	}
	sh := sheet{variables: g.all, probes: []probe{{detail: withGradient, points: [][]float64{start}}}, hessians: []hessianProbe{{point: start}}}
	for _, k := range folds {
		sh.spread = append(sh.spread, g.folds[k].label)
	}
	answer, err := g.ask(ctx, &request{n: m, centre: g.centre, sheets: []sheet{sh}})
	if err != nil {
		return false, err
	}
	load := func(i int) *exactLoss {
		in, f := reader{answer.rest[i*sh.foldLength(m):]}, g.folds[folds[i]]
		t := in.tally(withGradient, m, m)
		loss := &exactLoss{value: t.losses[0] / f.rest}
		loss.centre, loss.gradient, loss.hessian = start, scaled(t.gradient, 1/f.rest), g.unpack(in.take(triangle(m)), g.all, f)
		loss.size = loss.sizes(loss.value)
		return loss
	}
	if g.whole == nil {
		g.whole = load(0)
		if err := g.findRoot(ctx); err != nil || len(g.lambdas) == 0 {
			g.next = len(g.folds)
			return true, err
		}
	}
	g.each(len(folds), func(i int) { g.fitFold(ctx, folds[i], load(i)) })
	return true, nil
}

func scaled(v []float64, factor float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// sizes bounds the size of the gradient's parts, by Cauchy and Schwarz, at a point where the loss is value.
func (e *exactLoss) sizes(value float64) []float64 {
	m := len(e.centre)
	sizes := make([]float64, m)
	for j := range sizes {
		sizes[j] = math.Sqrt(2 * value * e.hessian[j*m+j])
	}
	return sizes
}

// about returns the expansion at x, and the error that the sums' rounding may leave in its gradient,
// relative to its sizes. That is large for a nearly perfect or ill-conditioned fit, which only the rows can then certify.
func (e *exactLoss) about(x []float64) (there *exactLoss, rounding float64) {
	const sumRounding = 0x1p-50
	m := len(x)
	there = &exactLoss{quadratic: quadratic{centre: x, gradient: make([]float64, m), hessian: e.hessian}}
	there.value = e.value + e.change(there.gradient, x)
	there.size = e.sizes(there.value)
	parts := math.Sqrt(2 * e.value)
	for j := range x {
		parts += math.Abs(x[j]-e.centre[j]) * math.Sqrt(e.hessian[j*m+j])
	}
	// The value loses the square of what the gradient does.
	return there, sumRounding * parts * parts / (2 * there.value)
}

// fit moves x to the fit at λ, and returns its record and the expansion there.
func (g *gram) fit(ctx context.Context, local solver, loss *exactLoss, lambda float64, x []float64) (record, *exactLoss) {
	found := local.minimise(ctx, &loss.quadratic, true, lambda, x)
	there, rounding := loss.about(x)
	r := record{point: g.uncentred(g.all, x), objective: there.value + lambda*local.value(x)}
	r.residual = local.residual(&there.quadratic, lambda)
	r.certified = found && max(r.residual, math.Abs(rounding)) <= g.tolerance
	return r, there
}

func (g *gram) findRoot(ctx context.Context) error {
	if len(g.lambdas) > 0 {
		return nil
	}
	r, there := g.fit(ctx, g.rootPenalty.solver(g.all), g.whole, g.rootLambda, slices.Clone(g.whole.centre))
	if !r.certified {
		return nil
	}
	return g.beginAt(ctx, r, &there.quadratic, there.gradient)
}

func (g *gram) fitFold(ctx context.Context, k int, loss *exactLoss) {
	local, x, f := g.penalty.solver(g.all), g.centred(g.root, g.all), g.folds[k]
	for l, lambda := range g.lambdas {
		if g.records[k][l].certified || ctx.Err() != nil {
			continue
		}
		r, there := g.fit(ctx, local, loss, lambda, x)
		if !finite(r.objective) {
			return
		}
		if !r.certified {
			g.records[k][l].point = r.point
			continue
		}
		if k > 0 {
			r.heldOut = (g.whole.value + g.whole.change(nil, x) - f.rest*there.value) / f.share
		}
		g.certify(k, l, r)
	}
}
