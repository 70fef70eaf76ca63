package interior

import (
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Prefix begins the names of the method's operations.
const Prefix = "interior"

const (
	opSurvey      = Prefix + ".survey"
	opEquilibrate = Prefix + ".equilibrate"
	opMeasure     = Prefix + ".measure"
	opEquations   = Prefix + ".equations"
	opExpand      = Prefix + ".expand"
	opCorrect     = Prefix + ".correct"
	opProbe       = Prefix + ".probe"
	opGradient    = Prefix + ".gradient"
	opPrices      = Prefix + ".prices"
)

func censusLayout(c *driver.Lowering) round.Layout {
	return func(f *round.Fields) { f.Number(&c.Unfit, &c.Coupled, &c.Curved, &c.Equations, &c.Inequalities) }
}

// triangle is the length of the packed upper triangle of an n × n matrix, or 0 if it is not sent.
func triangle(n int, sent bool) int {
	if !sent {
		return 0
	}
	return n * (n + 1) / 2
}

// pack copies the upper triangle of a row-major square.
func pack(packed, square []float64, n int) {
	for j := range n {
		packed = packed[copy(packed, square[j*n+j:(j+1)*n]):]
	}
}

// unpack is the inverse of pack. It sets the upper triangle to 0 if none was sent.
func unpack(square, packed []float64, n int) {
	clear(square)
	for j := range n {
		packed = packed[copy(square[j*n+j:(j+1)*n], packed):]
	}
}

// regularisation keeps Newton's system solvable where the constraints leave no interior. It is in equilibrated units.
type regularisation struct {
	// Each bound is moved out by relaxation times the sum of its own size and answerLength, as in Ipopt.
	relaxation, answerLength float64
	// give is the dual regularisation. Its inverse bounds a row's weight in Newton's matrix, beside
	// which the rest would be lost to rounding.
	give float64
}

// move takes the owners to a new point: a step along their direction, or a fresh start.
type move struct {
	x []float64
	regularisation
	// length is the step's. For a start, mu is positive and length is the least slack.
	length, mu float64
	// setsOnly leaves the objective out, from a start on.
	setsOnly bool
	// release, at a start and if positive, leaves out the inequalities whose slacks were longer than it.
	release float64
	// dense asks for the whole of Newton's matrix, and not only its diagonal.
	dense bool
	// equations is the length of a vector of the equations.
	equations int
	// answer is proposed as a minimiser, and proof has the multipliers and the ray that might show that there is none.
	answer, proof certificate.Proposal
	// ahead is how much further along the direction the answer lies than x.
	ahead float64
	// noise is the size below which a multiplier is left out of the proof, in equilibrated units.
	noise float64
}

func (q *move) layout(n int) round.Layout {
	return func(f *round.Fields) {
		f.Number(&q.length, &q.mu, &q.release, &q.ahead, &q.noise, &q.relaxation, &q.answerLength, &q.give)
		f.Flag(&q.setsOnly, &q.dense)
		round.Index(f, &q.equations, n+1)
		f.Vector(n, &q.x)
		q.answer.Layout(n)(f)
		q.proof.Layout(n)(f)
	}
}

// load is the effect of a change v of the duals: Aᵀv, and the product of v with the rows' residuals.
type load struct {
	gradient []float64
	work     float64
}

func (l *load) layout(f *round.Fields, n int) {
	f.Number(&l.work)
	f.Vector(n, &l.gradient)
}

// expansion is Newton's system at a point, with the slacks and duals eliminated.
type expansion struct {
	objective, pairs, complementarity float64
	// pricedResiduals adds the size of each row's residual times its multiplier.
	pricedResiduals float64
	// multiplierSquares is the squared size of what gradient is summed from, in equilibrated units.
	multiplierSquares float64
	// gradient is the Lagrangian's, and equations has the equations' residual.
	gradient, equations []float64
	// These are the loads of removing the rows' residuals, of doubling each product, and of adding 1 to each.
	ofResiduals, ofProducts, ofCentring load
	diagonal, triangle                  []float64
	answer, proof                       []float64
}

func (e *expansion) layout(n int, q *move) round.Layout {
	return func(f *round.Fields) {
		f.Number(&e.objective, &e.pairs, &e.complementarity, &e.pricedResiduals, &e.multiplierSquares)
		f.Vector(n, &e.gradient, &e.diagonal)
		f.Vector(q.equations, &e.equations)
		e.ofResiduals.layout(f, n)
		e.ofProducts.layout(f, n)
		e.ofCentring.layout(f, n)
		f.Vector(q.answer.TallyLength(), &e.answer)
		f.Vector(q.proof.TallyLength(), &e.proof)
		f.Vector(triangle(n, q.dense), &e.triangle)
	}
}

// demand is a right-hand side of Newton's system, in multiples of the loads.
type demand struct {
	residuals, products, centring float64
	// second is the multiple of the predictor's second-order term that is taken off the products.
	second float64
}

// increment is added to the direction. The predictor is the first, the corrector the second, and any others refine them.
type increment struct {
	demand
	predictor, endgame bool
	tau                float64
	x, equations       []float64
}

func (q *increment) layout(n, equations int) round.Layout {
	return func(f *round.Fields) {
		f.Number(&q.residuals, &q.products, &q.centring, &q.second, &q.tau)
		f.Flag(&q.predictor, &q.endgame)
		f.Vector(n, &q.x)
		f.Vector(equations, &q.equations)
	}
}

// response describes the direction so far, as the rows themselves find it.
type response struct {
	// balance includes the change of the smooth terms' gradient, and equations is what the equations miss by.
	balance   load
	equations []float64
	ladder    ladder
	// second adds the products of the predictor's changes, and ofSecond is their load.
	second   float64
	ofSecond load
}

func (r *response) layout(n, equations int) round.Layout {
	return func(f *round.Fields) {
		f.Number(&r.second)
		r.balance.layout(f, n)
		r.ofSecond.layout(f, n)
		f.Vector(equations, &r.equations)
		f.Vector(rungs, (*[]float64)(&r.ladder))
	}
}

// probes is how many lengths of a step are tried on terms that are not quadratic.
const probes = 12

func vectorLayout(n int, vectors ...*[]float64) round.Layout {
	return func(f *round.Fields) { f.Vector(n, vectors...) }
}
