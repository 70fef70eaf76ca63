package newton

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// point is a point and its tally. Its Hessian is packed until the method moves there.
type point struct {
	x []float64
	tally
	// public is the value of the public terms that are no losses, and slack how far sets that x
	// misses by rounding may have lowered the objective.
	public, slack float64
}

func (p *point) hasBarrier() bool { return p.head[sumKinks] > 0 }

func (p *point) objective() float64 { return p.head[sumExact] + p.public }

// merit is what the line search lowers.
func (p *point) merit() float64 { return p.head[sumSmoothed] + p.public }

// magnitude is the size of the objective's parts.
func (p *point) magnitude() float64 { return math.Abs(p.head[sumExact]) + math.Abs(p.public) }

func (p *point) finite() bool {
	sum := floats.Sum(p.head) + floats.Sum(p.gradient) + floats.Sum(p.hessian) + p.public
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

func (m *Method) hasModel() bool { return m.problem.Model != nil && m.common.weights.Model > 0 }

func (m *Method) hasPrivateTerms() bool {
	return m.problem.Private.Terms > 0 && m.common.weights.Terms > 0
}

func (m *Method) asksSites() bool { return m.hasModel() || m.hasPrivateTerms() }

// onlyModel reports that the model is all that is expanded.
func (m *Method) onlyModel() bool { return m.hasModel() && !m.hasPrivateTerms() && m.own == nil }

func (m *Method) newRequest(probes ...probe) *request {
	q := m.common
	q.smoothing, q.probes = m.smoothing, probes
	return &q
}

// sum totals the answers of the public losses and the sites. It makes a round, unless the sites hold nothing.
func (m *Method) sum(ctx context.Context, call round.Call, total []float64) error {
	if m.asksSites() {
		if err := m.ring.Sum(ctx, call, total); err != nil {
			return err
		}
	}
	if m.own == nil {
		return nil
	}
	return m.own.Serve(ctx, call, nil, total)
}

// ask returns a point for each probe.
func (m *Method) ask(ctx context.Context, q *request) (points []*point, rays [][]float64, err error) {
	n := m.problem.Variables.Count
	total := make([]float64, q.answerLength(n, matrix.Triangle(n)))
	call := round.Call{Op: opExpand, Args: round.Encode(nil, q.layout(n))}
	if q.measured {
		call.Op = opMeasure
	}
	if err := m.sum(ctx, call, total); err != nil {
		return nil, nil, err
	}
	sums := q.view(total, n, matrix.Triangle(n))
	for k, t := range sums.tallies {
		if t.size != nil && m.hasModel() {
			simd.Axpy(t.size, q.weights.Model*math.Sqrt(t.head[sumSlopes]), m.units)
		}
		p := &point{x: q.probes[k].x, tally: t}
		p.public, _ = objective.Evaluate(m.public, p.x)
		points = append(points, p)
	}
	return points, sums.rays, nil
}

// expandAt moves the method to x, with one round.
func (m *Method) expandAt(ctx context.Context, x []float64, slack float64) error {
	points, _, err := m.ask(ctx, m.newRequest(probe{x, withHessian}))
	if err == nil {
		points[0].slack = slack
		m.moveTo(points[0])
	}
	return err
}

// moveTo makes p the method's point. If p has no Hessian, the last one stands in.
func (m *Method) moveTo(p *point) {
	if p.hessian == nil {
		p.hessian = m.here.hessian
	} else {
		p.hessian, m.drift = matrix.Unpacked(p.hessian, len(p.x)), 0
	}
	m.here = p
}

// model returns the expansion at the method's point.
func (m *Method) model() *subproblem.Model {
	// Along a ray the point grows without end, and the scales must not follow it.
	const mostGrowth = 1e3
	here := m.here
	model := &subproblem.Model{
		X: here.x, Gradient: here.gradient, Hessian: here.hessian, Size: here.size,
		Length: m.radius, Damping: m.damping, Order: m.problem.Variables.InterceptsFirst(),
	}
	if here.hasBarrier() {
		// A far-out target inflates the length at the start.
		left := (m.totalSmoothing() + math.Abs(here.public)) / m.startLoss
		model.Length = min(m.radius, mostGrowth*max(m.local.Length(here.x), left*m.radius))
		return model
	}
	model.Size = slices.Clone(here.size)
	m.local.AddCurvatureSize(model.Size, here.hessian, here.x, mostGrowth*m.gradientSize)
	model.Length = min(m.radius, m.naturalLength(model.Size))
	return model
}

// naturalLength is how far the point must move for its curvature to cancel a gradient of this size.
func (m *Method) naturalLength(size []float64) float64 {
	return m.local.GradientNorm(size) / cmp.Or(m.local.Curvature(m.here.hessian), math.Inf(1))
}

// plan finds the Newton step from the method's point, and returns that point with its estimated residuals.
func (m *Method) plan(ctx context.Context) (it driver.Iterate, err error) {
	model := m.model()
	m.memory = m.local.Memory()
	m.step, err = m.local.Minimise(ctx, model)
	if err != nil {
		return it, err
	}
	m.shortenVastStep(model)
	verdict := m.local.Estimate(model, model.X, model.Gradient)
	m.feasible = m.feasible || verdict.ConstraintResidual <= m.problem.Stop.Accuracy()
	// While one row's fading slope outweighs all others, only the gradient's own size shows the progress.
	left := m.local.GradientNorm(verdict.Imbalance)
	if left < m.leastLeft/2 {
		m.idle, m.leastLeft = 0, left
	}
	return m.iterate(m.here, verdict), nil
}

// shortenVastStep keeps a step along a flat direction short of where the terms' values are all rounding.
func (m *Method) shortenVastStep(model *subproblem.Model) {
	const longest = 100 * vast
	length := longest * max(1, m.radius, m.local.Reach(model, model.X)/vast*100) / m.local.Length(m.step.Move)
	if length < 1 {
		m.step.X, m.step.Slack = m.along(length), length*m.step.Slack
		floats.Scale(length, m.step.Move)
	}
}

// along returns the point at a step length, or nil if that leaves the sets.
func (m *Method) along(length float64) []float64 {
	if length == 1 {
		return m.step.X
	}
	x := slices.Clone(m.here.x)
	for j, to := range m.step.X {
		x[j] += length * (to - x[j])
	}
	m.local.Clip(x)
	if length > 1 && objective.RelativeDistance(m.public, x) > rounding {
		return nil
	}
	return x
}
