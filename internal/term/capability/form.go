package capability

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Form is a term's formula, where methods can work on that directly. The fields that do not apply are nil.
// Weights are included, and nothing in it may be changed.
type Form struct {
	Separable Coordinates
	// Set is that of an indicator, which is 0 on it and +∞ elsewhere.
	Set Set
	// Quadratic is the gradient of ½xᵀMx + qᵀx, with M symmetric.
	Quadratic *AffineMap
	// Operator is a monotone map. As a term its gradient is the map, and its prox the resolvent.
	Operator *AffineMap
	Envelope *Envelope
	Groups   *Groups
	// MaxNorm is weight·maxⱼ |xⱼ − centre[j]|.
	MaxNorm *Norm
	// Fit is a loss on data. Loss is set too if that has one margin a row.
	Fit  datafit.Fit
	Loss Loss
}

// SetForm is the like for a set.
type SetForm struct {
	// Separable has the bounds of a box.
	Separable Coordinates
	Equations *Equations
	Halfspace *Halfspace
	// Inequalities returns a polyhedron lower ≤ Ax ≤ upper as it was written, for points of the given length.
	Inequalities func(size int) (a matrix.Matrix, lower, upper []float64)
	// L1Ball is ‖x − centre‖₁ ≤ radius.
	L1Ball  *Ball
	Simplex *Simplex
}

// AffineMap is x ↦ Mx + Q.
type AffineMap struct {
	M matrix.Matrix
	Q []float64
}

// Envelope is the Moreau envelope of Inner with the parameter Mu.
type Envelope struct {
	Inner Proximable
	Mu    float64
}

// Groups is the term Weight·Σ ‖x[group]‖₂ over disjoint groups.
type Groups struct {
	Weight  float64
	Members [][]int
}

// Norm is a weighted distance from a centre, which is 0 if it is nil.
type Norm struct {
	Weight float64
	Centre []float64
}

// Ball is the points within Radius of a centre, which is 0 if it is nil.
type Ball struct {
	Radius float64
	Centre []float64
}

// Halfspace is {x : Normalᵀx ≤ Offset}, with a unit normal.
type Halfspace struct {
	Normal []float64
	Offset float64
}

// Simplex is {x : x ≥ 0, Σ xⱼ = Total}.
type Simplex struct{ Total float64 }

// Equations is {x : Normals·x = Offset}. The normals are orthonormal, and may be none.
type Equations struct {
	Normals [][]float64
	Offset  []float64
}

// Recede returns the distance from the rates to the directions within the set. slack is as for a [Recession].
func (e *Equations) Recede(rates, slack []float64) (distance float64) {
	// Normals that were made orthonormal have rounding in place of their zeros.
	const rounding = 1e-14
	least := rounding * floats.Norm(rates, 2)
	for _, normal := range e.Normals {
		rate := RateAcross(normal, rates, slack)
		if math.Abs(rate) > least {
			distance = math.Hypot(distance, rate)
		}
	}
	return distance
}

// RateAcross returns normalᵀrates, or 0 if the slack could explain it.
func RateAcross(normal, rates, slack []float64) float64 {
	rate, allowed := simd.Dot(normal, rates), 0.0
	for j, a := range normal {
		allowed += math.Abs(a) * slack[j]
	}
	if math.Abs(rate) <= allowed {
		return 0
	}
	return rate
}

// Loss is a loss of one margin a row. It can step through its rows in order, batch rows to a component.
type Loss interface {
	Rows() datafit.Rows
	// SweepProx passes x through the prox of step times each component.
	SweepProx(x []float64, step float64, batch int)
	// SweepGradient takes a gradient step on each component in turn.
	SweepGradient(x []float64, step float64, batch int)
}
