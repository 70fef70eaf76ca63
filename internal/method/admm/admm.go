// Package admm solves any problem of the catalogue by consensus splitting.
//
// Every term f(Kx) keeps a copy of its variables and its duals with its owner, and the coordinator
// sees only totals. A cycle is one round. The step adapts, and Anderson acceleration mixes recent
// cycles. Where that is slow and the variables are few, Newton steps on the same augmented
// Lagrangian finish the job.
package admm

import (
	"context"
	"errors"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Prefix begins the names of the method's ops.
const Prefix = "admm"

// Fits returns nil: a term needs only a prox or a gradient, and every term has one.
func Fits(*driver.Problem) error { return nil }

// method implements [driver.Method].
type method struct {
	p    *driver.Problem
	link *link
	// empty, unless "", says why the constraint has no minimiser.
	empty string

	role   role
	course *course
	watch  watch
	// doubted is the iterate whose verdict waits on the sets alone.
	doubted driver.Iterate
	// centre has the columns' means where they are taken off, else nil.
	centre []float64
	// x is the last iterate, in the data's units.
	x           []float64
	cycle       int
	failedSnaps int
}

// New returns the method. It makes no round before its first cycle.
func New(_ context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
	m := &method{p: p, role: rowsInObjective, x: slices.Clone(p.Start)}
	sets, err := argmin.Of(p.Constraint, p.Variables.Count)
	if empty := new(argmin.EmptyError); errors.As(err, &empty) {
		m.empty = err.Error()
	} else if err != nil {
		return nil, err
	}
	public := &driver.Holdings{Variables: p.Variables, Terms: slices.Concat(p.Public, sets)}
	m.link = &link{ring: r, public: newOwner(public), n: p.Variables.Count}
	if p.Model != nil && p.Model.IsConstraint {
		m.role = rowsAlone
	}
	if _, hasIntercept := p.Variables.SoleIntercept(); p.Model != nil && hasIntercept {
		// Centring would leave only rounding of a constant column.
		m.centre = slices.Clone(p.Model.Mean)
		for j, deviation := range p.Model.Deviation {
			m.centre[j] *= flag(deviation > 0)
		}
	}
	return m, nil
}

// open gauges the terms of the present role, and starts from x, or for the sets alone from 0.
func (m *method) open(ctx context.Context) error {
	const attainable, usual = 1e-13, 1e-8
	p, n := m.p, len(m.x)
	scales, centred, err := m.link.gauge(ctx, m.role, m.centre)
	if err != nil {
		return err
	}
	x := slices.Clone(m.x)
	if m.role == setsAlone {
		clear(x)
	}
	if centred {
		x[n-1] += simd.Dot(m.centre, x)
	} else {
		m.centre = nil
	}
	tolerance := usual
	if p.Stop.Rule == driver.RuleResidual {
		tolerance = p.Stop.Tolerance
	}
	if m.role == rowsAlone {
		// The second stage is only as good as this fit.
		tolerance = max(min(tolerance, usual)/100, 10*attainable)
	}
	m.course, m.watch = newCourse(&stage{
		link: m.link, scales: scales, tolerance: tolerance, slack: min(attainable/min(tolerance, usual), 1),
		skew: p.Private.Operators+driver.Count(p.Public).Operators > 0,
	}, x), watch{}
	return nil
}

// Next implements [driver.Method].
func (m *method) Next(ctx context.Context) (driver.Iterate, error) {
	m.cycle++
	it := driver.NewIterate(m.cycle, m.x)
	if m.empty != "" {
		it.Verdict, it.Message = driver.Infeasible, m.empty
		return it, nil
	}
	if m.course == nil {
		if err := m.open(ctx); err != nil {
			return it, err
		}
	}
	if m.role == setsAlone {
		return m.meet(ctx)
	}
	c, stop := m.course, m.p.Stop
	p, err := c.advance(ctx, stop.NeedsObjective() || m.cycle == stop.Cycles || m.cycle == stop.MaxCycles)
	if err != nil {
		return it, err
	}
	if it.Verdict, it.Message, err = m.watch.judge(ctx, c, p); err != nil {
		return it, err
	}
	x := c.x
	if m.role != rowsAlone && p.checked {
		if x, p.reading, err = m.snap(ctx, p.reading); err != nil {
			return it, err
		}
	}
	if copy(m.x, x); m.centre != nil {
		m.x[len(x)-1] -= simd.Dot(m.centre, x)
	}
	if it.Verdict == "" && c.exhausted() {
		it.Verdict, it.Message = driver.Limit, stalled
	}
	if m.role == rowsAlone {
		return it, m.fit(ctx, &it, p)
	}
	if p.checked {
		m.describe(&it, p.reading)
	}
	if !m.watch.feasible && (it.Verdict == driver.Unbounded || it.Verdict == driver.Limit && stop.Cycles == 0) {
		m.doubt(&it)
	}
	return it, nil
}

// fit ends the first stage of `constraint: model` once the model is fitted.
func (m *method) fit(ctx context.Context, it *driver.Iterate, p progress) error {
	c := m.course
	it.Unsettled = true
	if it.Verdict == driver.Unbounded {
		it.Verdict, it.Message = driver.Infeasible, "the constraint has no minimiser: "+it.Message
	}
	if !p.checked || p.worst() > c.tolerance || it.Verdict != "" {
		return nil
	}
	// The splitting has run a round ahead; this takes the rows' margins back to x.
	_, err := c.check(ctx, c.x)
	m.role, m.course = rowsHeld, nil
	return err
}

// snap returns the point with the public terms' exact zeros and bounds, once that is worth a round to check.
func (m *method) snap(ctx context.Context, r reading) ([]float64, reading, error) {
	const maxFailures, nearly = 8, 1e-5
	c, due := m.course, m.course.tolerance
	byResidual := m.p.Stop.Cycles == 0 && m.p.Stop.Rule == driver.RuleResidual
	if !byResidual {
		due = nearly
	}
	if r.worst() > due || m.failedSnaps >= maxFailures || slices.Equal(c.snapped, c.x) {
		return c.x, r, nil
	}
	snapped, err := c.check(ctx, c.snapped)
	if byResidual && snapped.worst() > due {
		m.failedSnaps++
	}
	return c.snapped, snapped, err
}

func (m *method) describe(it *driver.Iterate, r reading) {
	it.Objective, it.ConstraintValue = r.objective, r.model
	for i := range m.p.Constraint {
		it.ConstraintValue += m.p.Constraint[i].Value(m.x)
	}
	it.Residual, it.ConstraintResidual = r.residual(), r.violation
	// x can stand still while the duals move.
	it.Unsettled = r.worst() > 1e-3
}

// Save implements [driver.Method]. The duals stay at the sites, which find them again from x.
func (m *method) Save() driver.State {
	return driver.State{"x": slices.Clone(m.x), "cycle": {float64(m.cycle)}}
}

// Restore implements [driver.Method].
func (m *method) Restore(state driver.State) error {
	if len(state["x"]) != len(m.x) || len(state["cycle"]) != 1 {
		return errors.New("the saved state is not admm's for this problem")
	}
	copy(m.x, state["x"])
	m.cycle = int(state["cycle"][0])
	return nil
}
