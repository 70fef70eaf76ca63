package interior

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// shape is a function of a block's rows, written with pairs of a slack and a dual, both positive,
// whose products the method drives to 0. It eliminates those, and any variables of its own, from Newton's system.
type shape interface {
	// size returns the number of pairs, and whether the function is a set's.
	size() (pairs int, isSet bool)
	// measure adds what the rows show of the problem's scale.
	measure(b *block, m *measures)
	// start sets pairs with the product mu, and slacks of at least about length in equilibrated units.
	start(b *block, length, mu float64)
	// linearise sets the block's multipliers, residuals and curvature.
	linearise(b *block)
	// respond sets b.change: that of the pairs and multipliers when the rows change by rate, a share of
	// each residual is removed, and each pair's product is to change by its target.
	respond(b *block, rate []float64, share float64, target []float64)
	// tally adds the rows to a certificate of x, with the multipliers y.
	tally(b *block, x, y []float64, t *certificate.Tally)
}

// variation is a change of a block's pairs, and of its rows' multipliers.
type variation struct{ slack, dual, y []float64 }

// block is the rows of one part that have one shape. All its numbers stay with its owner.
type block struct {
	selection
	shape
	scaling *equilibrate.Block
	regularisation

	// For each row: its value, its multiplier, and the rate at which the latter follows the former.
	value, y, weight []float64
	// The multipliers also follow coupling·(couplingᵀ·change of value)·couplingWeight, where that is not 0.
	coupling       []float64
	couplingWeight float64

	// For each pair. residual is that of the equation that defines the slack, and second is the
	// product of the predictor's changes.
	slack, dual, residual, second []float64

	// direction is the sum of the changes so far.
	direction, change variation
	// proposed are the multipliers of the answer.
	proposed     []float64
	rate, target []float64
}

func newBlock(rows selection, s shape) *block {
	pairs, _ := s.size()
	b := &block{selection: rows, shape: s, scaling: equilibrate.NewBlock(equilibrate.Of(rows.a))}
	allocate(len(rows.index), &b.value, &b.y, &b.weight, &b.direction.y, &b.change.y, &b.rate, &b.proposed)
	allocate(pairs, &b.slack, &b.dual, &b.residual, &b.second, &b.target,
		&b.direction.slack, &b.direction.dual, &b.change.slack, &b.change.dual)
	return b
}

func allocate(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = make([]float64, n)
	}
}

// rowLength is that of row i in equilibrated columns.
func (b *block) rowLength(i int) float64 { return 1 / b.scaling.Scale[i] }

// leastGive is added to the rate at which row i yields to a change of its multiplier.
func (b *block) leastGive(i int) float64 { return b.give * b.rowLength(i) * b.rowLength(i) }

// advance moves the pairs and the multipliers along the direction.
func (b *block) advance(length float64) {
	simd.Axpy(b.slack, length, b.direction.slack)
	simd.Axpy(b.dual, length, b.direction.dual)
	simd.Axpy(b.y, length, b.direction.y)
}

// expand linearises the block at x, begins a new direction, and adds all but its curvature to e.
func (b *block) expand(q *move, e *expansion) {
	matrix.MulVec(b.value, b.a, q.x)
	b.linearise(b)
	floats.AddScaledTo(b.proposed, b.y, q.ahead, b.direction.y)
	clear(b.direction.slack)
	clear(b.direction.dual)
	clear(b.direction.y)
	matrix.AddMulTrans(e.gradient, b.a, b.y)
	e.multiplierSquares += scaledSquares(b.y, b.scaling.Scale)
	if len(b.slack) == 0 {
		return
	}
	e.pairs += float64(len(b.slack))
	e.complementarity += simd.Dot(b.slack, b.dual)
	e.pricedResiduals += norm(b.residual, b.dual, 1)
	clear(b.target)
	b.addLoad(&e.ofResiduals, 1, b.target)
	b.addLoad(&e.ofProducts, 0, floats.MulTo(b.target, b.slack, b.dual))
	for k := range b.target {
		b.target[k] = 1
	}
	b.addLoad(&e.ofCentring, 0, b.target)
}

// scaledSquares is the squared length of multipliers in equilibrated units.
func scaledSquares(y, scale []float64) (sum float64) {
	for i, v := range y {
		sum += v * v / (scale[i] * scale[i])
	}
	return sum
}

// addLoad adds what a right-hand side does to the multipliers while x stands still.
func (b *block) addLoad(to *load, share float64, target []float64) {
	clear(b.rate)
	b.respond(b, b.rate, share, target)
	b.addVariation(to, b.change)
}

func (b *block) addVariation(to *load, v variation) {
	matrix.AddMulTrans(to.gradient, b.a, v.y)
	to.work += simd.Dot(b.residual, v.dual)
}

// addCurvature adds AᵀWA to the upper triangle of the row-major square dst.
func (b *block) addCurvature(dst []float64) {
	matrix.AddGram(dst, b.a, b.weight, nil)
	if b.couplingWeight == 0 {
		return
	}
	_, n := b.a.Dims()
	v := make([]float64, n)
	matrix.AddMulTrans(v, b.a, b.coupling)
	for j, entry := range v {
		simd.Axpy(dst[j*n+j:(j+1)*n], b.couplingWeight*entry, v[j:])
	}
}

// correct adds an increment to the direction, whose change of τ is then tau, and tells r of the sum.
func (b *block) correct(q *increment, tau float64, r *response) {
	for k, s := range b.slack {
		b.target[k] = q.products*s*b.dual[k] + q.centring - q.second*b.second[k]
	}
	matrix.MulVec(b.rate, b.a, q.x)
	b.respond(b, b.rate, q.residuals, b.target)
	floats.Add(b.direction.slack, b.change.slack)
	floats.Add(b.direction.dual, b.change.dual)
	floats.Add(b.direction.y, b.change.y)
	b.addVariation(&r.balance, b.direction)
	for k, s := range b.slack {
		// The direction leaves out the part that only rescales the whole point.
		ds, dz := b.direction.slack[k]+tau*s, b.direction.dual[k]+tau*b.dual[k]
		r.ladder.block(max(-ds/s, -dz/b.dual[k]))
		if q.predictor {
			b.second[k] = ds * dz
			if q.endgame && ds < 0 && dz < 0 {
				// Both fall, and Newton's step only halves a pair that ends with both at 0. This term takes the faster to 0.
				fall := max(-ds/s, -dz/b.dual[k])
				b.second[k] /= fall * fall
			}
		}
	}
	if q.predictor && len(b.slack) > 0 {
		r.second += floats.Sum(b.second)
		b.addLoad(&r.ofSecond, 0, b.second)
	}
}
