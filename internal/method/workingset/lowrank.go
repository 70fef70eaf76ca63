package workingset

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
)

// lowRank is the positive definite B = diag(diagonal) + Uᵀ·diag(weights)·U, with U's rows in vectors.
type lowRank struct {
	diagonal, weights, vectors []float64
	// scale is the multiple of the metric that diagonal is.
	scale  float64
	metric []float64

	products, linear, response []float64
}

func (b *lowRank) reset(metric []float64, scale float64, rank int) {
	b.metric, b.scale, b.weights = metric, scale, b.weights[:0]
	b.diagonal = floats.ScaleTo(zeros(b.diagonal, len(metric)), scale, metric)
	if cap(b.vectors) < rank*len(metric) {
		b.vectors = zeros(nil, max(rank, 2*mostPairs)*len(metric))
	}
}

func (b *lowRank) row(i int) []float64 { return b.vectors[i*len(b.diagonal) : (i+1)*len(b.diagonal)] }

// next returns the storage of the row that the next weight will bring in.
func (b *lowRank) next() []float64 { return b.row(len(b.weights)) }

// project sets dst to Ud.
func (b *lowRank) project(dst, d []float64) {
	for i := range dst {
		dst[i] = simd.Dot(b.row(i), d)
	}
}

// expand adds Uᵀ·diag(weights)·alpha to dst.
func (b *lowRank) expand(dst, alpha []float64) {
	if len(alpha) > 0 {
		b.products = floats.MulTo(zeros(b.products, len(alpha)), alpha, b.weights)
		simd.AddRows(dst, b.vectors[:len(alpha)*len(dst)], len(dst), b.products)
	}
}

// multiply sets dst to Bd.
func (b *lowRank) multiply(dst, d []float64) {
	alpha := make([]float64, len(b.weights))
	b.project(alpha, d)
	b.expand(floats.MulTo(dst, b.diagonal, d), alpha)
}

// minimise sets y to the minimiser of gᵀd + ½dᵀBd + Σ coordinates(y), with d = y − x.
//
// Given α = Ud the problem separates, so it is the small equation α = U·d(α) (Becker, Fadili and Ochs, 2019).
// That is linear in pieces, and Newton's method solves it in a few steps. If B is definite, with positive weights,
// the equation says that a concave dual function is level, so the search can go by its slope, however tiny the diagonal.
func (b *lowRank) minimise(y []float64, from *point, coordinates []capability.Coordinate, definite bool) {
	const maxHalvings, flat = 11, 0.1
	// An estimated Hessian is worth only a rough solve.
	maxSteps, enough := 20, 0.03
	if definite {
		maxSteps, enough = 50, 1e-4
	}
	rank := len(b.weights)
	alpha, gap, tried := make([]float64, rank), make([]float64, rank), make([]float64, rank)
	left, size := b.respond(y, gap, alpha, from, coordinates)
	for steps := 0; steps < maxSteps && left > 0 && (steps == 0 || left > enough*size); steps++ {
		step, before, length := b.newtonStep(gap), left, 0.0
		slope := func(length float64) (slope, curvature float64) {
			left, size = b.respond(y, gap, floats.AddScaledTo(tried, alpha, length, step), from, coordinates)
			return -simd.Dot(gap, step), 0
		}
		if definite {
			length = linesearch.Exact{Flat: flat, Longest: 1}.Search(-simd.Dot(gap, step), slope)
		} else {
			length, _ = linesearch.Backtrack(maxHalvings, func(length float64) (bool, float64, error) {
				slope(length)
				return left < before, 0, nil
			})
		}
		if length == 0 {
			slope(0)
			return
		}
		copy(alpha, tried)
	}
}

// respond sets y for α, and gap to Ud − α. It returns the lengths of the model's subgradient at y and
// of Bd, in the inverse of the metric.
func (b *lowRank) respond(y, gap, alpha []float64, from *point, coordinates []capability.Coordinate) (left, size float64) {
	b.linear = append(b.linear[:0], from.gradient...)
	b.expand(b.linear, alpha)
	b.response = zeros(b.response, len(y))
	for j := range coordinates {
		c, x, step := &coordinates[j], from.x[j], 1/b.diagonal[j]
		y[j] = c.Prox(x-step*b.linear[j], step)
		if !lagrangian.Pinned(c, y[j]) {
			b.response[j] = 1 / (b.diagonal[j] + c.Square)
		}
		product := b.linear[j] - from.gradient[j] + (y[j]-x)*b.diagonal[j]
		size += product * product / b.metric[j]
		b.linear[j] = y[j] - x
	}
	b.project(gap, b.linear)
	floats.Sub(gap, alpha)
	clear(b.linear)
	b.expand(b.linear, gap)
	for j, e := range b.linear {
		left += e * e / b.metric[j]
	}
	return math.Sqrt(left), math.Sqrt(size)
}

// newtonStep solves (I + U·diag(response)·Uᵀ·diag(weights))·step = gap, in the units that make each weight ±1.
func (b *lowRank) newtonStep(gap []float64) []float64 {
	rank := len(gap)
	roots := make([]float64, rank)
	for i, weight := range b.weights {
		roots[i] = math.Sqrt(math.Abs(weight))
	}
	system, products := mat.NewDense(rank, rank, nil), make([]float64, rank)
	entries, k := system.RawMatrix().Data, len(b.response)
	gram := simd.StartGram(entries, rank, nil)
	for j, response := range b.response {
		if response > 0 {
			for i, root := range roots {
				products[i] = root * b.vectors[i*k+j]
			}
			gram.Add(response, products)
		}
	}
	gram.Finish()
	simd.Symmetrise(entries, rank)
	for i := range rank {
		for c, weight := range b.weights {
			entries[i*rank+c] *= math.Copysign(1, weight)
		}
		entries[i*rank+i]++
	}
	step := mat.NewVecDense(rank, floats.MulTo(products, gap, roots))
	_ = step.SolveVec(system, step) // a poor step fails the search that follows
	return floats.DivTo(products, step.RawVector().Data, roots)
}
