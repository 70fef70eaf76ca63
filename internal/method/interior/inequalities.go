package interior

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// side is the inequality sign·(value of the row − bound) ≤ 0.
type side struct {
	row         int
	sign, bound float64
}

func (s side) excess(value []float64) float64 { return s.sign * (value[s.row] - s.bound) }

// inequalities is lower ≤ value ≤ upper, with a pair for each finite bound.
type inequalities struct {
	lower, upper []float64
	sides        []side
}

func newInequalities(entries []capability.Coordinate) *inequalities {
	f := new(inequalities)
	for i, c := range entries {
		f.lower, f.upper = append(f.lower, c.Lower), append(f.upper, c.Upper)
		if !math.IsInf(c.Lower, -1) {
			f.sides = append(f.sides, side{i, -1, c.Lower})
		}
		if !math.IsInf(c.Upper, 1) {
			f.sides = append(f.sides, side{i, 1, c.Upper})
		}
	}
	return f
}

func (f *inequalities) size() (pairs int, isSet bool) { return len(f.sides), true }

func (f *inequalities) measure(b *block, m *measures) {
	for _, s := range f.sides {
		distance := s.bound / b.rowLength(s.row)
		m.addLength(distance)
		m.addViolation(max(0, -s.sign*distance))
	}
}

// release moves each bound whose slack is longer than length out of all reach, for the runs that follow.
func (f *inequalities) release(b *block, length float64) {
	const outOfReach = 1e30
	for k, s := range f.sides {
		if limit := length * b.rowLength(s.row); b.slack[k] > limit {
			f.sides[k].bound += s.sign * outOfReach * limit
		}
	}
}

func (f *inequalities) start(b *block, length, mu float64) {
	for k, s := range f.sides {
		b.slack[k] = max(-s.excess(b.value), length*b.rowLength(s.row))
		b.dual[k] = mu / b.slack[k]
	}
}

func (f *inequalities) linearise(b *block) {
	clear(b.y)
	clear(b.weight)
	for k, s := range f.sides {
		relaxation := b.relaxation * (math.Abs(s.bound) + b.answerLength*b.rowLength(s.row))
		b.residual[k] = s.excess(b.value) + b.slack[k] - relaxation
		b.y[s.row] += s.sign * b.dual[k]
		b.weight[s.row] += 1 / (b.slack[k]/b.dual[k] + b.leastGive(s.row))
	}
}

func (f *inequalities) respond(b *block, rate []float64, share float64, target []float64) {
	clear(b.change.y)
	for k, s := range f.sides {
		strain := s.sign*rate[s.row] + share*b.residual[k] + target[k]/b.dual[k]
		b.change.dual[k] = strain / (b.slack[k]/b.dual[k] + b.leastGive(s.row))
		b.change.y[s.row] += s.sign * b.change.dual[k]
	}
	followDuals(b, target)
}

func (f *inequalities) tally(b *block, _, y []float64, t *certificate.Tally) {
	t.AddRows(b.a, f.lower, f.upper, y)
}

// parabolas is ½Square·value² + Linear·value for each row. It has no pairs.
type parabolas []capability.Coordinate

func newParabolas(entries []capability.Coordinate) parabolas {
	for i, c := range entries {
		entries[i] = capability.Free()
		entries[i].Square, entries[i].Linear = c.Square, c.Linear
	}
	return entries
}

func (parabolas) size() (pairs int, isSet bool) { return 0, false }

func (f parabolas) measure(b *block, m *measures) {
	f.linearise(b)
	m.addSlopes(b.a, b.y)
	m.addCurvature(b.a, b.weight)
}

func (parabolas) start(*block, float64, float64) {}

func (f parabolas) linearise(b *block) {
	for i, c := range f {
		b.y[i], b.weight[i] = c.Square*b.value[i]+c.Linear, c.Square
	}
}

func (f parabolas) respond(b *block, rate []float64, _ float64, _ []float64) {
	for i, c := range f {
		b.change.y[i] = c.Square * rate[i]
	}
}

func (f parabolas) tally(b *block, _, y []float64, t *certificate.Tally) {
	t.AddCoordinates(certificate.MapOfRows(b.a), f, y)
}
