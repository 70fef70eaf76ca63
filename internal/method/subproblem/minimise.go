package subproblem

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
)

// The accuracies of a minimisation, all relative.
const (
	roundoff = 1e-16
	// goal is where the multipliers count as final. Below nearGoal rounding may be all that is left, and
	// below roughly it may stop a Newton step from helping.
	goal, nearGoal, roughly = 1e-13, 1e-10, 1e-6
	// negligible is the size up to which an entry of x that should be 0 is taken for rounding.
	negligible = 1e-11
	// innerShare is how much of the last gap an inner problem may leave in its gradient.
	innerShare = 1e-3
)

const (
	// The limits on the updates of the multipliers: in all, and without progress.
	maxUpdates, mostIdle, mostIdleNearGoal = 80, 20, 3
	// The penalty parameters and the proximal weight are multiples of the problem's own curvature.
	warmPenalty, maxPenalty      = 1e3, 1e14
	firstProximal, leastProximal = 1e-2, 1e-13
)

// Step is the minimiser of a model plus the public parts.
type Step struct {
	// Move is in the frame, and X is where it leads, with kinks and bounds met exactly.
	Move, X []float64
	// Slack bounds how much the objective at X may owe to sets being missed by rounding.
	Slack float64
	// Infeasible reports that the sets were shown to have no point in common.
	Infeasible bool
}

// run is one minimisation.
type run struct {
	*Solver
	model *Model
	// d is the move so far. The inner problem has a proximal term about anchor.
	d, anchor []float64
	// curvature is the problem's own, in units, and proximal the proximal term's weight relative to that.
	curvature, proximal float64
	// size has the model's sizes, with the share of the smooth parts' curvature.
	size []float64
}

// Minimise returns the best step that it finds. [Solver.Residual] tells how good that is.
func (s *Solver) Minimise(ctx context.Context, m *Model) (Step, error) {
	r := &run{Solver: s, model: m, d: make([]float64, s.n), anchor: make([]float64, s.n)}
	for j, c := range s.coordinates {
		r.d[j] = min(max(0, c.Lower-m.X[j]), c.Upper-m.X[j])
	}
	if len(s.blocks)+len(s.smooth) == 0 {
		r.rescale()
		r.d = r.newtonPoint()
		return r.step(), ctx.Err()
	}
	for _, b := range s.blocks {
		b.start(m.X)
	}
	r.proximal = firstProximal
	return r.updateMultipliers(ctx)
}

func (r *run) updateMultipliers(ctx context.Context) (Step, error) {
	var best Step
	var bestMemory []float64
	bestError, idle, gap := math.Inf(1), 0, 1.0
	for range maxUpdates {
		copy(r.anchor, r.d)
		r.rescale()
		steps, err := r.minimiseInner(ctx, max(goal/10, innerShare*min(1, gap)))
		if err != nil {
			return Step{}, err
		}
		imbalance := r.imbalance(r.balanceAt(r.d), r.model.X, r.d)
		reach := r.Reach(r.model, r.point(r.d))
		gap = r.acceptDuals(imbalance, reach)
		if r.onlySets && r.Judge(r.Propose(r.model, r.point(r.d)).Tally(nil)).Infeasible {
			step := r.step()
			step.Infeasible = true
			return step, nil
		}
		floats.Sub(r.anchor, r.d)
		worst, travel := max(imbalance, gap), r.Length(r.anchor)/reach
		idle++
		if worst < bestError/2 {
			idle = 0
		}
		// On a ray no point is better than another by this measure, and the farthest shows it best.
		if best.X == nil || worst <= max(bestError, goal) || travel > 0.1 && bestError > roughly {
			best, bestMemory, bestError = r.step(), r.Memory(), worst
		}
		atRounding := min(bestError, max(gap, travel)) < nearGoal
		if worst <= goal && travel <= nearGoal || idle >= mostIdle || atRounding && idle >= mostIdleNearGoal {
			break
		}
		// The proximal weight falls faster while the inner problems are easy.
		relief := 10.0
		if steps <= 3 {
			relief = 100
		}
		r.proximal = max(r.proximal/relief, leastProximal)
	}
	r.Recall(bestMemory)
	return best, nil
}

// rescale takes the problem's curvature to be its gradient over its length at the current point.
func (r *run) rescale() {
	x := r.point(r.d)
	reach, hessian := r.Reach(r.model, x), r.smoothHessian(x)
	r.size = slices.Clone(r.model.Size)
	if hessian != nil {
		r.AddCurvatureSize(r.size, hessian, x, 0)
	}
	// With no data, every term may reach its own minimum and leave no gradient to measure by.
	for j := 0; j < r.n && r.model.Length == 0; j++ {
		curvature := r.coordinates[j].Square
		if hessian != nil {
			curvature += hessian[j*r.n+j]
		}
		r.size[j] += certificate.CurvatureShare * curvature * reach / r.units[j]
	}
	b := newBalance(r.n)
	b.add(r.model.Gradient)
	floats.Add(b.size, r.size)
	r.addSmooth(b, x)
	if r.model.Length == 0 {
		for _, block := range r.blocks {
			b.addDual(block, block.dual)
			b.addDual(block, block.steepness)
		}
		for j, c := range r.coordinates {
			b.size[j] += c.Abs
		}
	}
	// Among sets alone any scale will do.
	r.curvature = cmp.Or(r.GradientNorm(b.size), 1) / reach
	for _, block := range r.blocks {
		block.setPenalty(r.curvature)
	}
}

// acceptDuals updates the multipliers and the penalties, and returns the largest relative gap.
func (r *run) acceptDuals(imbalance, reach float64) float64 {
	worst := 0.0
	for _, b := range r.blocks {
		b.dual, b.near = b.split(r.d)
		at := make([]float64, len(b.dual))
		matrix.MulVec(at, b.rows, r.d)
		floats.Add(at, b.origin)
		gap := b.gap(at) / reach
		// A larger penalty closes the gap faster, but magnifies the rounding in the multiplier.
		rounding := roundoff * b.relativePenalty
		switch {
		case gap > goal && gap > b.lastGap/30 && (gap > imbalance/10 || rounding < goal):
			b.relativePenalty = min(10*b.relativePenalty, maxPenalty)
		case gap < imbalance/100 && rounding > max(goal, imbalance/1000):
			b.relativePenalty /= 10
		}
		b.lastGap, worst = gap, max(worst, gap)
	}
	return worst
}

// point returns where the move d leads.
func (r *run) point(d []float64) []float64 {
	x := r.frame.Uncentred(d)
	floats.Add(x, r.model.X)
	return x
}

func (r *run) step() Step {
	step := Step{Move: slices.Clone(r.d), X: r.point(r.d)}
	for j, c := range r.coordinates {
		origin := r.model.X[j]
		if j != r.frame.Pivot || r.frame.Shift == nil {
			step.X[j] = unshifted(c, origin, r.d[j])
		}
		// What is left of a number that the move has cancelled is rounding.
		if math.Abs(step.X[j]) < negligible*math.Abs(origin) && !lagrangian.Pinned(&c, step.X[j]) {
			step.X[j] = 0
		}
	}
	r.polishZeros(step.X)
	r.Clip(step.X)
	for _, b := range r.blocks {
		for i, v := range b.at(step.X) {
			step.Slack += 2 * math.Abs(b.dual[i]*(v-b.near[i]))
		}
	}
	return step
}

// polishZeros makes exact the zeros that a block's prox has found and x misses by rounding.
func (r *run) polishZeros(x []float64) {
	least := negligible * r.Reach(r.model, x)
	for _, b := range r.blocks {
		for i, j := range b.variables {
			if b.near[i] == 0 && math.Abs(x[j])*r.units[j] <= least {
				x[j] = 0
			}
		}
	}
}
