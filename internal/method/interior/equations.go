package interior

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// equations is Ax = target, for some of a part's rows.
//
// With its rows scaled to length 1, the coordinator knows them only by the sum of AᵀA. So a vector e of the
// rows goes to it as Aᵀe, and a change of the multipliers comes back as a w for which that change is Aw.
type equations struct {
	selection
	scaling *equilibrate.Block
	target  []float64
	// explicit reports that the coordinator works with these rows themselves, which then are all its own.
	// Their vectors travel as they are, from the place first on.
	explicit bool
	first    int

	// miss is what the direction leaves of the residual that it should remove.
	y, proposed, residual, direction, miss, scratch []float64
}

func newEquations(rows selection, entries []capability.Coordinate) *equations {
	e := &equations{selection: rows, scaling: equilibrate.NewBlock(equilibrate.Of(rows.a))}
	allocate(len(entries), &e.target, &e.y, &e.proposed, &e.residual, &e.direction, &e.miss, &e.scratch)
	for i, c := range entries {
		e.target[i] = c.Lower
	}
	return e
}

// weighted returns the squares of the rows' scales times v, in scratch.
func (e *equations) weighted(v []float64) []float64 {
	for i, scale := range e.scaling.Scale {
		e.scratch[i] = scale * scale * v[i]
	}
	return e.scratch
}

func (e *equations) gather(dst, v []float64) {
	if !e.explicit {
		matrix.AddMulTrans(dst, e.a, e.weighted(v))
		return
	}
	for i, scale := range e.scaling.Scale {
		dst[e.first+i] = scale * v[i]
	}
}

// spread adds the change of the multipliers that w stands for to the direction.
func (e *equations) spread(w []float64) {
	if !e.explicit {
		matrix.MulVec(e.scratch, e.a, w)
		simd.Axpy(e.direction, 1, e.weighted(e.scratch))
		return
	}
	for i, scale := range e.scaling.Scale {
		e.direction[i] += scale * w[e.first+i]
	}
}

func (e *equations) measure(m *measures) {
	for i, b := range e.target {
		m.addLength(b * e.scaling.Scale[i])
		m.addViolation(b * e.scaling.Scale[i])
		e.miss[i] = -b
	}
}

func (e *equations) addGram(dst []float64) {
	matrix.AddGram(dst, e.a, floats.MulTo(e.scratch, e.scaling.Scale, e.scaling.Scale), nil)
}

func (e *equations) expand(q *move, to *expansion) {
	floats.AddScaledTo(e.proposed, e.y, q.ahead, e.direction)
	matrix.MulVec(e.residual, e.a, q.x)
	simd.Axpy(e.residual, -1, e.target)
	clear(e.direction)
	clear(e.miss)
	matrix.AddMulTrans(to.gradient, e.a, e.y)
	to.multiplierSquares += scaledSquares(e.y, e.scaling.Scale)
	to.pricedResiduals += norm(e.residual, e.y, 1)
	e.gather(to.equations, e.residual)
}

// move adds to the miss what a change of x does to the rows.
func (e *equations) move(change []float64) {
	matrix.MulVec(e.scratch, e.a, change)
	simd.Axpy(e.miss, 1, e.scratch)
}

func (e *equations) correct(q *increment, r *response) {
	e.move(q.x)
	simd.Axpy(e.miss, q.residuals, e.residual)
	e.gather(r.equations, e.miss)
	e.spread(q.equations)
	matrix.AddMulTrans(r.balance.gradient, e.a, e.direction)
	r.balance.work += simd.Dot(e.residual, e.direction)
}
