package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
)

// check rides on a round. It asks for the certificate's evidence on a point, with the owners' last multipliers.
type check struct {
	// x is nil if nothing is asked. drift is its move since the last check, and hidden is nil or a suspected ray.
	x, drift, hidden []float64
	wantsGap         bool

	// model is the model's loss where that is the constraint.
	objective, model float64
	faded            bool
	tally            []float64
	gap              certificate.Gap
}

func (c *check) question(f *round.Fields, n int) {
	f.Optional(n, &c.x, &c.drift, &c.hidden)
	f.Flag(&c.wantsGap)
	f.Require(len(c.drift) == len(c.x))
}

func (c *check) answer(f *round.Fields) {
	if c.x == nil {
		return
	}
	f.Number(&c.objective, &c.model)
	f.Flag(&c.faded)
	f.Vector((&certificate.Proposal{X: c.x, Step: c.drift, Directions: make([][]float64, 2)}).TallyLength(), &c.tally)
	if c.wantsGap {
		c.gap.Layout(f, len(c.x))
	}
}

// driftNoise is the share of a drift that may be only the other variables' last digits.
const driftNoise = 1e-4

// propose suspects two rays: the drift, to which the moves of a run with no solution tend (Banjac, Goulart,
// Stellato and Boyd, 2019), and the point itself, which separates classes that can be separated.
func (o *owner) propose(c *check) *certificate.Proposal {
	p := &certificate.Proposal{X: o.frame.Uncentred(c.x), Units: o.inverseUnit, Length: 1, Frame: o.frame, Step: o.frame.Uncentred(c.drift)}
	p.Directions = [][]float64{p.Prune(p.Step, driftNoise), p.Clean(p.X)}
	if c.hidden != nil {
		p.Directions[1] = p.Clean(o.frame.Uncentred(c.hidden))
	}
	return p
}

func (o *owner) check(c *check) {
	if c.x == nil {
		return
	}
	o.copies.pair()
	tally := o.propose(c).Tally(c.tally)
	for _, t := range o.terms {
		t.measure(c.x)
		t.addTo(tally, o.n)
		c.faded = c.faded || t.faded()
		if c.wantsGap {
			t.addToGap(&c.gap)
		}
		switch value := t.f.Value(t.image); {
		case t.isSet && t.rows != nil:
			c.model += value
		case t.isSet:
		case math.IsInf(value, 1): // the term has a domain, and the certificate says how near x is to it
			c.objective += t.f.Value(t.point)
		default:
			c.objective += value
		}
	}
}

func (t *term) addTo(tally *certificate.Tally, n int) {
	switch {
	case t.fused:
	case t.smooth != nil:
		tally.AddSmooth(t.part)
	case t.rows != nil && t.isSet:
		tally.AddCoordinates(certificate.MapOfRows(t.rows.Matrix), t.coordinates, t.dual)
	case t.rows != nil:
		if t.overAll.Matrix == nil {
			t.overAll, _ = t.part.LossRows(n)
		}
		// Off its kink a row proposes a slope beyond the steepest, which the certificate takes as exactly that.
		for i, c := range t.coordinates {
			t.spare[i] = t.dual[i]
			if t.point[i] != c.Kink {
				t.spare[i] = math.Copysign(math.MaxFloat64, t.point[i]-c.Kink)
			}
		}
		tally.AddLoss(t.overAll, t.spare)
	case t.coordinates != nil:
		tally.AddCoordinates(certificate.MapOf(t.part, n), t.coordinates, t.dual)
	default:
		// A large penalty magnifies the rounding of the point into the dual. A longer step finds it again without.
		copy(t.slope, t.dual)
		if penalty := t.quietPenalty(); finite(penalty) {
			lagrangian.Whole(t.whole, t.spare, t.slope, floats.AddScaledTo(t.slope, t.point, 1/penalty, t.dual), penalty)
		}
		tally.AddPair(t.part, t.point, t.slope)
	}
}

// quietPenalty is the largest at which a prox leaves the dual ten digits. It is infinite if any does, and for
// a set, whose multipliers must be free to grow into a proof that the sets do not meet.
func (t *term) quietPenalty() float64 {
	const lostDigits = 1e5
	if t.whole == nil || t.smooth != nil || t.isSet || rms(t.dual) == 0 {
		return math.Inf(1)
	}
	return lostDigits * rms(t.dual) / rms(t.point)
}

func (t *term) addToGap(gap *certificate.Gap) {
	if t.fused && t.smooth == nil {
		gap.AddPair(t.part.Term, t.image, t.image, t.dual)
	} else if t.smooth == nil {
		gap.AddPair(t.part.Term, t.image, t.point, t.dual)
	}
	for i := 0; t.k.diagonal() && i < len(t.coordinates); i++ {
		gap.AddConvexity(t.k.vars[i], t.coordinates[i].Square*t.k.scale[i]*t.k.scale[i])
	}
}

// reading is what the coordinator makes of a check.
type reading struct {
	certificate.Verdict
	objective, model float64
	faded            bool
}

func (r *reading) worst() float64 { return max(r.Residual, r.ConstraintResidual) }

// notePins must follow each round that leaves the public terms with new points.
func (s *stage) notePins() {
	for j := range s.pins {
		s.pins[j] = math.NaN()
	}
	for _, t := range s.public.terms {
		for i := 0; t.smooth == nil && t.k.diagonal() && i < len(t.point); i++ {
			if y := t.point[i]; y == 0 || t.coordinates != nil && lagrangian.Pinned(&t.coordinates[i], y) {
				s.pins[t.k.vars[i]] = y / t.k.scale[i]
			}
		}
	}
}

// newCheck makes the stage's point x projected on the public terms' active set, so that their zeros and bounds are exact.
func (s *stage) newCheck(x []float64) check {
	for j, pin := range s.pins {
		if math.IsNaN(pin) {
			pin = x[j]
		}
		s.x[j] = min(max(pin, s.coordinates[j].Lower), s.coordinates[j].Upper)
	}
	// A model is fitted for its coefficients, of which a small gap says little.
	wantsGap := s.hasSwept && s.problem.Model == nil && s.problem.Private.Losses == 0 &&
		!slices.ContainsFunc(s.public.terms, func(t *term) bool { return t.rows != nil }) && !s.hasOperator()
	return check{x: s.x, drift: floats.SubTo(make([]float64, s.n), s.x, s.checked), hidden: s.hidden, wantsGap: wantsGap}
}

func (s *stage) read(c *check) *reading {
	if c.x == nil {
		return nil
	}
	r := &reading{s.public.propose(c).Tally(c.tally).Judge(s.coordinates), c.objective, c.model, c.faded}
	if c.wantsGap {
		r.Residual = min(r.Residual, r.DualityGap(&c.gap))
	}
	return r
}

func (s *stage) hasOperator() bool {
	return s.problem.Private.Operators > 0 || slices.ContainsFunc(s.public.terms, func(t *term) bool { return t.part.IsOperator() })
}
