package admm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// maxDense is the most variables for which an n × n matrix is formed.
const maxDense = 2000

// finish takes over where the splitting is slow. The splitting makes one sweep over the augmented
// Lagrangian for each update of the multipliers; this minimises it, by semismooth Newton steps with
// a proximal term, which ill conditioning and degenerate corners do not slow down.
type finish struct {
	*stage
	x, anchor []float64
	// pull is the weight of ½‖x − anchor‖², in the metric.
	pull float64

	// The last model, the proximal term included, and its Newton direction.
	reading             reading
	gradient, direction []float64
	matrix, allowed     []float64
	// moved is the squared distance from the anchor and the multipliers; unsolved is the relative gradient.
	moved, unsolved float64

	// next is what the owners do before the next step, with its number.
	next   action
	number float64
	// steps and stalls count since the last update.
	steps, stalls int
	wasFull       bool
}

func newFinish(s *stage, x []float64, rho float64) *finish {
	n := len(x)
	rho = min(max(rho, 1e-3), 1e3)
	return &finish{
		stage: s, x: slices.Clone(x), anchor: slices.Clone(x), pull: 0.1 * min(rho, 1), next: begin, number: 10 * rho,
		gradient: make([]float64, n), direction: make([]float64, n), matrix: make([]float64, n*n), wasFull: true,
		allowed: make([]float64, n),
	}
}

// advance makes one Newton step, sets x, and reports whether the multipliers are due for an update.
func (f *finish) advance(ctx context.Context, x []float64) (r reading, settled bool, err error) {
	if f.next != keep {
		copy(f.anchor, f.x)
		if err := f.model(ctx, f.next, f.number); err != nil {
			return r, false, err
		}
		f.next, f.steps, f.stalls = keep, 0, 0
	}
	before := f.unsolved
	if err := f.step(ctx); err != nil {
		return r, false, err
	}
	copy(x, f.x)
	f.plan(before)
	return f.reading, f.next != keep, nil
}

// plan decides whether the augmented Lagrangian is minimised well enough.
func (f *finish) plan(before float64) {
	const nearRounding, leastPull, inexact = 1e-6, 1e-16, 1e-3
	f.steps++
	if f.unsolved < nearRounding && f.unsolved > before/2 {
		f.stalls++
	}
	left := -simd.Dot(f.gradient, f.direction)
	if f.skew {
		left = max(left, f.pull*weighted(f.metric, f.direction, f.direction))
	}
	switch {
	case f.unsolved <= 0.1*f.tolerance || left <= inexact*f.moved && f.unsolved < 0.1:
		f.next, f.number, f.pull = update, 0.01*f.tolerance, max(f.pull/10, leastPull)
	case f.stalls >= 4:
		// The penalties magnify the rounding of x beyond the tolerance.
		f.next, f.number = soften, 10
	case f.steps >= 30+len(f.x)/4:
		f.next, f.number, f.pull = soften, 3, 30*f.pull
	}
}

// step moves x along the direction, to near where the slope is 0, and takes the model there.
func (f *finish) step(ctx context.Context) error {
	initial := simd.Dot(f.gradient, f.direction)
	if !(initial < 0) {
		return nil
	}
	from, direction, unsolved := slices.Clone(f.x), slices.Clone(f.direction), f.unsolved
	if f.wasFull {
		floats.Add(f.x, direction)
		if err := f.model(ctx, keep, 0); err != nil {
			return err
		}
		if math.Abs(simd.Dot(f.gradient, direction)) <= -flatSlope*initial || f.unsolved <= 0.01*unsolved && unsolved < 0.01 {
			return nil
		}
	}
	length, err := f.search(ctx, from, direction, initial)
	if err != nil {
		return err
	}
	f.wasFull = length > 0.9
	floats.AddScaledTo(f.x, from, length, direction)
	return f.model(ctx, keep, 0)
}

// flatSlope is the share of its first slope that may be left at the end of a step.
const flatSlope = 0.1

// search brackets the root of the slope, which rises with the length, a ladder of lengths in each round.
func (f *finish) search(ctx context.Context, from, direction []float64, initial float64) (float64, error) {
	const maxRounds = 8
	lengths := make([]float64, ladder)
	curve := f.pull * weighted(f.metric, direction, direction)
	offset := f.pull * weighted(f.metric, direction, floats.SubTo(make([]float64, len(from)), from, f.anchor))
	low, lowSlope, high, highSlope := 0.0, initial, math.Inf(1), math.Inf(1)
	for range maxRounds {
		rungs(lengths, low, lowSlope, high, highSlope)
		slopes, err := f.sum(ctx, opSlopes, ladder, from, direction, lengths)
		if err != nil {
			return 0, err
		}
		for i, length := range lengths {
			switch slope := slopes[i] + offset + length*curve; {
			case length <= low || length >= high:
			case slope < 0:
				low, lowSlope = length, slope
			default:
				high, highSlope = length, slope
			}
		}
		switch {
		case highSlope <= -flatSlope*initial && high <= 2*max(low, 0.5):
			return high, nil
		case lowSlope >= flatSlope*initial:
			return low, nil
		}
	}
	// Just past a sharp corner the next Hessian knows of it.
	if high <= 1.01*low && finite(highSlope) {
		return high, nil
	}
	return low, nil
}

// rungs spreads step lengths over a bracket, in rising order but for the last, which is the secant's guess.
func rungs(lengths []float64, low, lowSlope, high, highSlope float64) {
	switch last := len(lengths) - 1; {
	case low == 0 && math.IsInf(high, 1):
		copy(lengths, []float64{1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1, 2, 4})
	case math.IsInf(high, 1):
		floats.LogSpan(lengths, 2*low, 4096*low)
	default:
		if low == 0 {
			floats.LogSpan(lengths[:last], 1e-8*high, high/4)
		} else {
			gap := (high - low) / float64(len(lengths))
			floats.Span(lengths[:last], low+gap, high-gap)
		}
		if lengths[last] = low + (high-low)*lowSlope/(lowSlope-highSlope); !finite(lengths[last]) {
			lengths[last] = low
		}
	}
}

// model takes the gradient and Hessian at x, in one round, and finds Newton's direction.
func (f *finish) model(ctx context.Context, what action, number float64) error {
	n := len(f.x)
	order := []float64{modelSlack: f.slack, modelSkew: flag(f.skew), modelAction: float64(what), modelValue: number}
	total, err := f.sum(ctx, opModel, modelSize(n, f.skew), order, f.x, f.allowed)
	if err != nil {
		return err
	}
	f.moved = cut(&total, 1)[0]
	r := viewReport(&total, n)
	f.reading = r.read(f.unit)
	for j, weight := range f.metric {
		away := f.x[j] - f.anchor[j]
		f.gradient[j] = r.gradient[j] + f.pull*weight*away
		f.moved += f.pull * weight * away * away
		f.allowed[j] = 0.3 * f.tolerance * r.size[j]
		// Where no term pulls, the rounding of x would otherwise be all of the gradient.
		r.size[j] += f.pull * weight * (math.Abs(away) + 1e-3*(math.Abs(f.x[j])+f.unit[j]))
	}
	f.unsolved = largest(f.gradient, r.size)
	for i := range n {
		first := i * int(flag(!f.skew))
		copy(f.matrix[i*n+first:], cut(&total, n-first))
		f.matrix[i*n+i] = math.Abs(f.matrix[i*n+i])*(1+1e-14) + f.pull*f.metric[i]
	}
	floats.ScaleTo(f.direction, -1, f.gradient)
	if f.skew {
		f.solveSkew()
	} else {
		simd.Cholesky(f.matrix, n)
		simd.CholeskySolve(f.direction, f.matrix)
	}
	return nil
}

// solveSkew solves Newton's equations in the metric's units, so that pivoting is free of the variables'.
func (f *finish) solveSkew() {
	n := len(f.x)
	root := make([]float64, n)
	for j, weight := range f.metric {
		root[j] = 1 / math.Sqrt(max(weight, f.matrix[j*n+j]))
	}
	for i := range n {
		row := f.matrix[i*n : (i+1)*n]
		floats.Scale(root[i], floats.MulTo(row, row, root))
	}
	floats.Mul(f.direction, root)
	var lu mat.LU
	lu.Factorize(mat.NewDense(n, n, f.matrix))
	direction := mat.NewVecDense(n, f.direction)
	_ = lu.SolveVecTo(direction, false, direction) // the line search judges an ill-conditioned answer
	floats.Mul(f.direction, root)
}
