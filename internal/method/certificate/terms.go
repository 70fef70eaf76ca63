package certificate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// AddRows adds the constraints lower ≤ Ax ≤ upper. A multiplier is positive at an upper bound.
func (t *Tally) AddRows(a matrix.Matrix, lower, upper, y []float64) {
	t.addEntries(MapOfRows(a), func(i int) capability.Coordinate {
		return capability.Coordinate{Lower: lower[i], Upper: upper[i]}
	}, nil, y)
}

// AddCoordinates adds the sum of one function for each entry of a map's image, with a multiplier for each.
func (t *Tally) AddCoordinates(m Map, coordinates []capability.Coordinate, y []float64) {
	t.AddPoints(m, coordinates, nil, y)
}

// AddPoints is [Tally.AddCoordinates] given the points at which the multipliers are subgradients.
func (t *Tally) AddPoints(m Map, coordinates []capability.Coordinate, points, y []float64) {
	t.addEntries(m, func(i int) capability.Coordinate { return coordinates[i] }, points, y)
}

// AddTotals adds smooth terms that are known only by their gradient, in the frame, and the size of its parts.
// The verdict is then only as strict as those sizes are tight, and no direction can prove a ray.
func (t *Tally) AddTotals(gradient, size []float64) {
	frame := t.proposal.Frame
	floats.Add(t.functions.sum, gradient)
	simd.Axpy(t.functions.sum, gradient[frame.Pivot], frame.Shift)
	floats.Add(t.functions.size, size)
	t.addSlopeSizes(t.variables(), size)
	for _, along := range t.along {
		along[blocked]++
	}
}

// addEntries finds the points at which y is a subgradient, unless they are given.
func (t *Tally) addEntries(m Map, coordinate func(i int) capability.Coordinate, points, y []float64) {
	at := t.argument(m)
	slopes, normals := newBalance(len(y)), newBalance(len(y))
	for i, value := range at.value {
		e := entry{coordinate(i), value, at.size[i]}
		point := e.pointOf(y[i], t.proposal.Near)
		if points != nil {
			point = min(max(points[i], e.Lower), e.Upper)
		}
		slopes.sum[i], slopes.size[i], normals.sum[i] = e.subgradient(point, y[i])
		normals.size[i] = math.Abs(normals.sum[i])
		if e.bounded() {
			// A multiplier that was dropped leaves its rounding, which earns its columns a floor.
			normals.size[i] += roundoff * math.Abs(y[i]-slopes.sum[i])
		}
		t.addSupport(normals.sum[i], point)
		t.raise(worstGap, distance(value, e.size, point))
		t.raise(worstViolation, distance(value, e.size, e.feasible()))
	}
	t.pull(t.functions, m, slopes)
	t.pull(t.sets, m, normals)
	floats.Add(slopes.size, normals.size)
	t.addSlopeSizes(at, slopes.size)
	for k, rates := range at.rates {
		ray(t.along[k]).addEntries(coordinate, rates)
	}
}

func (t *Tally) addSupport(normal, point float64) {
	t.head[support] += normal * point
	t.head[supportSize] += math.Abs(normal * point)
}

// AddPair adds any part, given a point of its term's argument and a subgradient y there, as a prox gives them.
func (t *Tally) AddPair(part *objective.Part, point, y []float64) {
	m := MapOf(part, len(t.proposal.X))
	if separable := part.Form().Separable; separable != nil {
		t.addEntries(m, separable.Coordinate, point, y)
		return
	}
	at := t.argument(m)
	// A prox mixes the entries, so each has the rounding of the largest, and of the term's centre.
	steepness, span := Steepness(part.Term, at.value)
	floats.AddConst(cancelledShare*max(floats.Max(at.size), span), at.size)
	if steepness > 0 || part.Form().Set != nil {
		y = checked(part.Term.(component.Proximable), point, y, max(floats.Max(at.size), span))
	}
	multiplier := balance{y, magnitudes(y)}
	for i, value := range at.value {
		t.raise(worstGap, distance(value, at.size[i], point[i]))
	}
	if set := part.Form().Set; set != nil {
		nearest := slices.Clone(at.value)
		set.Project(nearest)
		for i, value := range at.value {
			t.raise(worstViolation, distance(value, at.size[i], nearest[i]))
			t.addSupport(y[i], point[i])
		}
		t.addTerm(t.sets, part.Term, m, at, multiplier)
		return
	}
	// At its own minimum a norm's multiplier vanishes, so a share of its steepness counts too.
	floats.AddConst(CurvatureShare*steepness, multiplier.size)
	t.addTerm(t.functions, part.Term, m, at, multiplier)
}

// checked returns y if it is a subgradient of f at point, whose entries are of the given size, and else one
// that is. A method's own prox may have lost the multiplier's digits to a large penalty parameter.
func checked(f component.Proximable, point, y []float64, size float64) []float64 {
	// The move is short, so that a wrong y hardly shifts the point, but long enough to keep twelve digits of y.
	const move, agreement = 1e-4, 1e-10
	largest := floats.Norm(y, math.Inf(1))
	step := move * size / largest
	if !(step > 0 && step < math.Inf(1)) {
		return y
	}
	own := floats.AddScaledTo(make([]float64, len(y)), point, step, y)
	back := slices.Clone(own)
	f.Prox(back, step)
	floats.Scale(1/step, floats.SubTo(own, own, back))
	if floats.Distance(own, y, math.Inf(1)) <= agreement*largest {
		return y
	}
	return own
}

// Steepness returns the final slope of a term like a norm, for each entry of its argument, and about how far
// the argument is from the term's minimisers. Both are 0 where that slope is infinite or unknown.
func Steepness(term component.Term, argument []float64) (slope, span float64) {
	recession := capability.Of(term).Recession()
	if recession == nil {
		return 0, 0
	}
	slack, ones := make([]float64, len(argument)), slices.Repeat([]float64{1}, len(argument))
	slope = recession(ones, slack)
	floats.Scale(-1, ones)
	slope = max(slope, recession(ones, slack))
	if slope == 0 || math.IsInf(slope, 1) {
		return 0, 0
	}
	return slope / float64(len(argument)), term.Value(argument) / slope
}

// AddSmooth adds a part that has a gradient, or is an operator.
func (t *Tally) AddSmooth(part *objective.Part) {
	if t.addedAsRows(part) {
		return
	}
	m, term := MapOf(part, len(t.proposal.X)), part.Term.(component.Smooth)
	at := t.argument(m)
	slopes, moved := newBalance(len(at.value)), slices.Clone(at.value)
	term.AddGradient(slopes.sum, 1, at.value)
	// The move's entries are uneven, so that no structure of the term cancels them.
	for i, size := range at.size {
		moved[i] += CurvatureShare * size * math.Copysign(1+math.Sin(float64(i))/2, math.Cos(float64(i*i)))
	}
	term.AddGradient(slopes.size, 1, moved)
	simd.Axpy(slopes.size, -1, slopes.sum)
	for i, slope := range slopes.sum {
		slopes.size[i] = math.Abs(slope) + math.Abs(slopes.size[i])
	}
	t.addTerm(t.functions, term, m, at, slopes)
}

func (t *Tally) addTerm(to balance, term component.Term, m Map, at *argument, y balance) {
	t.pull(to, m, y)
	t.addSlopeSizes(at, y.size)
	for k, rates := range at.rates {
		ray(t.along[k]).addTerm(term, rates)
	}
}
