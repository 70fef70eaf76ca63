// Package capability names the structure that the catalogue's terms show to the solvers.
//
// Solvers find it by type assertion, which keeps it out of the public API.
// A user's own term has none of it, so every use needs a fallback or a refusal.
package capability

import "gonum.org/v1/gonum/mat"

// Curved is a smooth term with a Hessian, generalised where the gradient has kinks.
type Curved interface {
	// AddHessian adds scale·∇²f(x) to the upper triangle of the row-major square dst.
	AddHessian(dst []float64, scale float64, x []float64)
}

// ProxDifferentiable is a term whose prox has a known generalised Jacobian.
type ProxDifferentiable interface {
	// ProxJacobian returns a Jacobian at x of the prox of step·f.
	ProxJacobian(x []float64, step float64) LowRank
}

// ProjectionDifferentiable is a set whose projection has a known generalised Jacobian.
type ProjectionDifferentiable interface {
	ProjectionJacobian(x []float64) LowRank
}

// Proximable is a term with a prox. It repeats component.Proximable, which this package cannot import.
type Proximable interface {
	Value(x []float64) float64
	Prox(x []float64, step float64)
}

// Envelope is the Moreau envelope of f with parameter mu.
type Envelope interface {
	Enveloped() (f Proximable, mu float64)
}

// Quadratic is the term ½xᵀQx + cᵀx, weight included, with Q symmetric.
type Quadratic interface {
	Form() (q mat.Matrix, c []float64)
}

// Sized is a term or set that fixes the length of its argument. A size of 0 means any.
type Sized interface {
	Size() int
}

// Projector is a set. It repeats component.Set, which this package cannot import.
type Projector interface {
	Project(x []float64)
}

// Indicator is a term that is 0 on a set and +∞ elsewhere.
type Indicator interface {
	Domain() Projector
}

// Minimised is a term whose minimisers are known without iteration.
type Minimised interface {
	// Minimisers returns argmin f, or false if it is empty.
	Minimisers() (Projector, bool)
}

// Affine is a set {x : Nx = offset} whose N has orthonormal rows. Its rows may be none.
type Affine interface {
	Equations() (normals [][]float64, offset []float64)
}

// Operator is the monotone map x ↦ Mx + q, weight included. As a term its value is 0,
// its gradient is the map and its prox is the resolvent.
type Operator interface {
	Map() (m mat.Matrix, q []float64)
}

// Linear is a linear map L, applied without forming a matrix.
type Linear interface {
	Dims() (rows, cols int)
	// Apply sets dst to Lx.
	Apply(dst, x []float64)
	// AddAdjoint adds scale·Lᵀy to dst.
	AddAdjoint(dst []float64, scale float64, y []float64)
	// Norm returns ‖L‖₂.
	Norm() float64
	// Orthonormal reports whether L is square with LᵀL = I.
	Orthonormal() bool
}

// Grouped is the term weight·Σ ‖x[group]‖₂ over disjoint groups.
type Grouped interface {
	Groups() (weight float64, groups [][]int)
}

// Differences is the [Linear] that takes the differences along each row of an image, and then
// those down its columns. A vector is one row.
type Differences interface {
	Grid() (height, width, channels int)
}
