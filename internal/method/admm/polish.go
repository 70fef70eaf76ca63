package admm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// flatSlope is the share of its first slope that may be left at the end of a step.
const flatSlope = 0.1

// polish takes over where the splitting is slow. It is the proximal method of multipliers (Rockafellar, 1976) with
// semismooth Newton steps, as in QPALM (Hermans, Themelis and Patrinos, 2022). The splitting makes one sweep
// over the augmented Lagrangian for each update of the multipliers; this minimises it, which ill conditioning
// and degenerate corners do not slow down.
type polish struct {
	*stage
	at, anchor []float64
	// proximal is the weight of ½‖at − anchor‖², in the metric.
	proximal float64

	// The last expansion, the proximal term included, and its Newton direction.
	reading                     *reading
	gradient, direction, matrix []float64
	// moved is the squared distance from the anchor and the multipliers; unsolved is the relative gradient.
	moved, unsolved float64

	// action and number are for the next expansion.
	action action
	number float64
	// steps and stalls count since the last update.
	steps, stalls int
	wasShort      bool
}

func newPolish(s *stage, x []float64, rho float64) *polish {
	// The splitting's factor may have run far off, so it is only a hint.
	const hintRange, harder = 1e3, 10
	rho = min(max(rho, 1/hintRange), hintRange)
	return &polish{
		stage: s, at: slices.Clone(x), proximal: min(rho, 1) / harder, action: begin, number: harder * rho,
		gradient: make([]float64, s.n), direction: make([]float64, s.n), matrix: make([]float64, s.n*s.n),
	}
}

// advance makes one Newton step.
func (p *polish) advance(ctx context.Context) (*reading, error) {
	if p.action != keep {
		p.anchor, p.steps, p.stalls = slices.Clone(p.at), 0, 0
		if err := p.expand(ctx); err != nil || p.reading.worst() <= p.tolerance || p.reading.Infeasible {
			return p.reading, err
		}
	}
	before := p.unsolved
	if err := p.step(ctx); err != nil {
		return nil, err
	}
	p.plan(before)
	return p.reading, nil
}

// plan decides whether the augmented Lagrangian is minimised well enough: relative to the move, as Rockafellar's criterion has it.
func (p *polish) plan(before float64) {
	const nearRounding, leastProximal, inexact, maxStalls = 1e-6, 1e-40, 1e-3, 4
	p.steps++
	if p.unsolved < nearRounding && p.unsolved > before/2 {
		p.stalls++
	}
	left := max(-simd.Dot(p.gradient, p.direction), p.proximal*weighted(p.metric, p.direction, p.direction))
	switch {
	case p.unsolved <= p.tolerance/10 || left <= inexact*p.moved && p.unsolved < 0.1:
		p.action, p.number, p.proximal = update, p.tolerance/100, max(p.proximal/10, leastProximal)
	case p.stalls >= maxStalls: // the penalties magnify the rounding of x beyond the tolerance
		p.action, p.number = soften, 10
	case p.steps >= 30+p.n/4: // the steps are caught among the corners of too sharp an envelope
		p.action, p.number, p.proximal = soften, 3, 30*p.proximal
	}
}

// step moves along the direction, to near where the slope is 0, and expands there.
func (p *polish) step(ctx context.Context) error {
	const fast = 0.01
	initial := simd.Dot(p.gradient, p.direction)
	if !(initial < 0) {
		return nil
	}
	line, unsolved := ladder{x: slices.Clone(p.at), direction: slices.Clone(p.direction)}, p.unsolved
	if !p.wasShort {
		floats.Add(p.at, line.direction)
		if err := p.expand(ctx); err != nil {
			return err
		}
		if math.Abs(simd.Dot(p.gradient, line.direction)) <= -flatSlope*initial || p.unsolved <= fast*unsolved && unsolved < fast {
			return nil
		}
	}
	offset := p.proximal * weighted(p.metric, line.direction, floats.SubTo(p.at, line.x, p.anchor))
	curvature := p.proximal * weighted(p.metric, line.direction, line.direction)
	length, err := linesearch.Exact{Flat: flatSlope}.Ladder(initial, func(lengths []float64) ([]float64, error) {
		line.lengths = lengths
		err := p.sum(ctx, opSlopes, &line)
		floats.AddConst(offset, line.slopes)
		simd.Axpy(line.slopes, curvature, lengths[:len(line.slopes)])
		return line.slopes, err
	})
	if err != nil {
		return err
	}
	p.wasShort = length < 1-flatSlope
	floats.AddScaledTo(p.at, line.x, length, line.direction)
	return p.expand(ctx)
}

// expand takes the gradient and Hessian, in one round, and finds Newton's direction.
func (p *polish) expand(ctx context.Context) error {
	const floor, regularisation = 1e-3, 1e-14
	e := expansion{action: p.action, number: p.number, skew: p.hasOperator(), at: p.at, check: p.newCheck(p.at)}
	if err := p.sum(ctx, opModel, &e); err != nil {
		return err
	}
	p.notePins()
	p.action, p.reading, p.moved, p.unsolved = keep, p.read(&e.check), e.moved, 0
	e.eachRow(p.matrix, func(sent, full []float64) { copy(full, sent) })
	for j, weight := range p.metric {
		weight *= p.proximal
		away := p.at[j] - p.anchor[j]
		p.gradient[j] = e.gradient[j] + weight*away
		p.moved += weight * away * away
		// Where no term acts, the rounding of x would otherwise be all of the gradient.
		size := p.reading.Size[j] + weight*(math.Abs(away)+floor*(math.Abs(p.at[j])+p.public.unit[j]))
		p.unsolved = max(p.unsolved, ratio(math.Abs(p.gradient[j]), size))
		p.matrix[j*p.n+j] = math.Abs(p.matrix[j*p.n+j])*(1+regularisation) + weight
	}
	floats.ScaleTo(p.direction, -1, p.gradient)
	if e.skew {
		p.solveSkew()
	} else {
		simd.Cholesky(p.matrix, p.n)
		simd.CholeskySolve(p.direction, p.matrix)
	}
	return nil
}

// solveSkew solves Newton's equations in the metric's units, so that pivoting is free of the variables'.
func (p *polish) solveSkew() {
	root := make([]float64, p.n)
	for j, weight := range p.metric {
		root[j] = 1 / math.Sqrt(max(weight, p.matrix[j*p.n+j]))
	}
	system, direction := mat.NewDense(p.n, p.n, p.matrix), mat.NewVecDense(p.n, p.direction)
	system.Apply(func(i, j int, v float64) float64 { return root[i] * v * root[j] }, system)
	floats.Mul(p.direction, root)
	_ = direction.SolveVec(system, direction) // the line search judges an ill-conditioned answer
	floats.Mul(p.direction, root)
}
