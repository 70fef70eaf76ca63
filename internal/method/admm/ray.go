package admm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// The scalars of opRay's total, which tells what each term does far along a direction.
const (
	// rayBlocked counts the terms that bar the way: sets that end, and functions that curve upward.
	rayBlocked = iota
	// raySlope adds the functions' final slopes, and raySlopes their sizes.
	raySlope
	raySlopes
	// rayFading adds the rates at which rows' losses fade, and rayRising the slopes of those that rise.
	rayFading
	rayRising
	rayScalars
)

const (
	// horizon is how many times a direction is followed, itself as long as x, to see a function's final slope.
	horizon = 1e11
	// aligned is the angle within which a direction counts as staying in a set.
	aligned = 1e-9
)

func (o *owner) ray(x, direction, part []float64) {
	for _, t := range o.terms {
		t.measure(x)
		t.k.apply(t.slope, t.k.gather(direction))
		floats.MulTo(t.local, t.k.norms, t.k.seen)
		// What the direction would do to Kx, in lengths, if nothing cancelled.
		size := max(largest(t.slope, t.length), math.Sqrt(simd.Dot(t.local, t.local)/simd.Dot(t.length, t.length)))
		switch {
		case size == 0:
		case t.isSet:
			part[rayBlocked] += flag(!t.recedes(size))
		case t.loss != nil && t.loss.fades():
			t.fade(size, part)
		default:
			slope, parts, steady := t.finalSlope(size)
			part[rayBlocked] += flag(!steady)
			part[raySlope] += slope
			part[raySlopes] += parts
		}
	}
}

// recedes reports whether the set goes on for ever along slope.
func (t *term) recedes(size float64) bool {
	const far = 1e40
	floats.ScaleTo(t.spare, far, t.slope)
	t.project(t.spare)
	floats.AddScaledTo(t.spare, t.slope, -1/far, t.spare)
	return largest(t.spare, t.length) <= aligned*size
}

// finalSlope returns the function's mean slope up to the horizon, the size of that slope's parts,
// and whether it has stopped rising by then.
func (t *term) finalSlope(size float64) (slope, parts float64, steady bool) {
	if m := t.curvature(); m != nil {
		clear(t.spare)
		t.shifted = append(t.shifted[:0], t.spare...)
		t.gradient(t.spare, t.shifted)
		floats.Mul(t.spare, t.slope)
		return floats.Sum(t.spare), floats.Norm(t.spare, 1), t.level(m, size)
	}
	typical := size * weighted(t.stiffness, t.length, t.length)
	here := t.f.Value(t.image)
	mean := func(length float64) float64 {
		return (t.f.Value(floats.AddScaledTo(t.spare, t.image, length, t.slope)) - here) / length
	}
	near, far := mean(horizon/1e3), mean(horizon)
	return far, math.Abs(far), math.Abs(far-near) <= 1e-3*math.Abs(far)+1e-4*typical
}

// level reports whether the map with matrix m has the same component along slope everywhere.
// Far away, a quadratic's values would show only the rounding of its matrix.
func (t *term) level(m mat.Matrix, size float64) bool {
	const rounding = 1e-15
	curve, curves, turns := 0.0, 0.0, false
	for c, along := range t.slope {
		sum, bulk := 0.0, 0.0
		for r, rate := range t.slope {
			sum, bulk = sum+m.At(r, c)*rate, bulk+math.Abs(m.At(r, c))*size*t.length[r]
			curves += math.Abs(m.At(r, c) * rate * along)
		}
		curve += sum * along
		turns = turns || !(math.Abs(sum) <= aligned*bulk)
	}
	if t.part.IsOperator() {
		return !turns
	}
	return curve <= rounding*curves
}

// fade sorts the rows of a loss that may separate by what the direction does to them.
func (t *term) fade(size float64, part []float64) {
	for i, rate := range t.slope {
		switch slope, fades := t.loss.Tails(i).Along(rate); {
		case fades:
			part[rayFading] += t.loss.WeightOf(i) * math.Abs(rate)
		case finite(slope):
			part[rayRising] += slope
		case math.Abs(rate) > 1e-6*size*t.length[i]:
			part[rayBlocked] = 1
		default:
			part[rayRising] += t.loss.WeightOf(i) * math.Abs(rate)
		}
	}
}

// Why a problem is unbounded.
const (
	fallsForEver = "the objective falls without end along a direction that every constraint allows; " +
		"add a constraint or a term that grows, such as squared_l2"
	fadesForEver = "the loss keeps falling as the coefficients grow and has no minimum, as when the classes are separable; " +
		"add a penalty such as {type: squared_l2, weight: 0.01}"
)

// follow tests the ray from x along direction. It returns why the problem is unbounded, or "".
// Entries below noise, relative to the largest, are taken to be 0.
func (s *stage) follow(ctx context.Context, x, direction []float64, noise float64) (string, error) {
	size := largest(direction, s.unit)
	if !(size > 0 && finite(size)) {
		return "", nil
	}
	direction = slices.Clone(direction)
	stretch := max(1, largest(x, s.unit)) / size
	for j, d := range direction {
		direction[j] *= stretch * flag(math.Abs(d) > noise*size*s.unit[j])
	}
	total, err := s.sum(ctx, opRay, rayScalars, x, direction)
	switch {
	case err != nil || total[rayBlocked] != 0:
		return "", err
	case total[raySlope]+total[rayRising] < -1e-6*(total[raySlopes]+total[rayRising]):
		return fallsForEver, nil
	case total[raySlope] <= 0 && total[rayRising] < noise*total[rayFading]:
		return fadesForEver, nil
	}
	return "", nil
}
