package workingset

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

const (
	// driftNoise is the share of a cycle's move that may be only the other variables' last digits.
	driftNoise = 1e-3
	// oneSided is the agreement from which a column's rows are suspected of pulling all one way.
	oneSided = 0.8
	// coupledShare of the largest gradient counts in each variable of a coupled term, whose entries share their rounding.
	coupledShare = 1e-5
	roundoff     = 0x1p-53
)

// suspects returns the directions that may be rays: the point itself, the last cycle's move and the hidden ray, less the
// entries that a separable term resists, and a one-sided column.
func (m *method) suspects() (rays [][]float64) {
	s, n := &m.scanned, len(m.x)
	for _, direction := range [][]float64{m.x, floats.SubTo(make([]float64, n), m.x, m.before)} {
		if free := certificate.Unresisted(direction, m.public.coordinates, m.problem.Variables); free != nil {
			rays = append(rays, free)
		}
	}
	if m.hidden != nil {
		rays = append(rays, m.hidden)
	}
	if math.Abs(s.agreement) > oneSided {
		rays = append(rays, make([]float64, n))
		rays[len(rays)-1][s.axis] = s.agreement
	}
	return rays
}

// seekHiddenRay judges again, with its hidden ray, a point that has passed although some rows have faded.
func (m *method) seekHiddenRay(ctx context.Context) error {
	const fewestProducts = 100
	free, d := certificate.Unresisted(m.frame.Centred(m.x), m.public.coordinates, m.problem.Variables), &m.descent
	if m.sought || !m.scanned.faded || m.residual() > m.tolerance || free == nil {
		return nil
	}
	m.sought, d.set, d.selected = true, workingSet{variables: allOf(len(m.x))}, false
	d.memory.forget()
	d.frame = centring.Frame{}
	if err := d.evaluate(ctx, &point{x: m.x}, false); err != nil {
		return err
	}
	ray, err := certificate.HiddenRay(free, m.scanned.curvature, fewestProducts+2*d.steps, func(dst, v []float64) error {
		q := productsRound{k: len(v), vectors: m.frame.Uncentred(v)}
		err := m.link.Sum(ctx, opProducts, q.args, q.totals)
		copy(dst, q.products)
		m.frame.PullGradient(dst)
		return err
	})
	if ray == nil {
		return err
	}
	m.hidden = m.frame.Uncentred(ray)
	return m.scan(ctx, true)
}

func (m *method) measureRadius() {
	if m.radius > 0 {
		return
	}
	for j, c := range m.public.coordinates {
		unit := math.Sqrt(m.scanned.curvature[j])
		m.radius = max(m.radius, math.Abs(m.x[j])*unit, (m.scanned.size[j]+math.Abs(c.Linear)+c.Abs)/unit)
	}
}

// propose takes the units from the scan before.
func (m *method) propose() certificate.Proposal {
	p := certificate.Proposal{X: m.x, Units: make([]float64, len(m.x)), Frame: m.frame}
	// A point that runs away would excuse any gradient by its own rounding.
	const mostGrowth = 100
	for j, curvature := range m.scanned.curvature {
		p.Units[j] = math.Sqrt(curvature)
		if math.Abs(m.x[j])*p.Units[j] > mostGrowth*m.radius {
			p.Length = mostGrowth * m.radius
		}
	}
	for _, ray := range m.suspects() {
		p.Directions = append(p.Directions, p.Clean(ray), p.Prune(ray, driftNoise))
	}
	p.Directions = slices.CompactFunc(p.Directions, slices.Equal)
	return p
}

// judge must follow a scan that certified.
func (m *method) judge() {
	tally, here := m.scanned.proposal.Tally(m.scanned.tally), &m.descent.here
	if m.public.separable() {
		m.verdict = tally.Judge(m.public.coordinates)
		return
	}
	subgradient, size, miss := zeros(nil, len(m.x)), zeros(nil, len(m.x)), 1.0
	if copy(subgradient, here.subgradient) > 0 {
		miss = here.miss
	}
	for j, entry := range subgradient {
		size[j] = math.Abs(entry)
	}
	m.addCoupledFloor(size)
	tally.AddSum(m.public.stepped, subgradient, size)
	m.verdict = tally.Judge(nil)
	for j, weight := range m.descent.metric {
		// The subgradient is a difference of points times the metric, which magnifies their rounding.
		miss = max(miss, min(1, roundoff*here.curvature*weight*math.Abs(m.x[j])/(m.verdict.Size[j]+math.SmallestNonzeroFloat64)))
	}
	m.verdict.Residual, m.verdict.ConstraintResidual = max(m.verdict.Residual, miss), objective.RelativeDistance(m.public.stepped, m.x)
}

// addCoupledFloor adds the sizes that the subgradient of the stepped terms' sum hides.
func (m *method) addCoupledFloor(size []float64) {
	s, largest := &m.scanned, m.descent.firstGradient
	if m.problem.Model != nil {
		// The rows have sizes of their own, and a far-out one inflates the first gradient.
		largest = 0
	}
	for j, size := range s.size {
		largest = max(largest, size/math.Sqrt(s.curvature[j]))
	}
	for j, c := range m.public.coordinates {
		size[j] += c.Abs + math.Abs(c.Square*m.x[j]) + math.Abs(c.Linear)
		if m.public.coupled[j] {
			size[j] += coupledShare * largest * math.Sqrt(s.curvature[j])
		}
	}
}
