package splitting

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// profile is what a method needs to know of components. Each field adds up over the owners.
type profile struct {
	// Gradients, Proxes and Duals count terms, and ProxOwners the owners of the Proxes.
	Gradients, Proxes, ProxOwners, Duals float64
	// Of the Gradients, Operators are no function's, Loose ones are not cocoercive,
	// and Damped ones are more than a rotation or a constant.
	Operators, Loose, Damped float64
	// Smooth sums the finite Lipschitz constants of all smooth terms, and Unbounded counts the others.
	Smooth, Unbounded float64
	// Forward and UnboundedForward are the same for G alone. Stiff is Forward with
	// each cocoercive operator counted at the reciprocal of its cocoercivity.
	Forward, UnboundedForward, Stiff float64
	// StiffSquares sums the squares of Stiff's terms. Its root bounds the largest, which no sum can tell.
	StiffSquares float64
	// Coupling is Σ‖Lᵢ‖² and Envelopes is Σμᵢ, over the duals.
	Coupling, Envelopes float64
}

func (p *profile) fields() []*float64 {
	return []*float64{
		&p.Gradients, &p.Proxes, &p.ProxOwners, &p.Duals, &p.Operators, &p.Loose, &p.Damped,
		&p.Smooth, &p.Unbounded, &p.Forward, &p.UnboundedForward, &p.Stiff, &p.StiffSquares, &p.Coupling, &p.Envelopes,
	}
}

func (p *profile) add(other profile) {
	values := other.fields()
	for i, field := range p.fields() {
		*field += *values[i]
	}
}

// lipschitz returns the L of schedules.
func (p *profile) lipschitz() float64 {
	if p.Unbounded > 0 {
		return math.Inf(1)
	}
	return p.Smooth
}

func (o *owner) profile() (p profile) {
	for _, piece := range o.pieces {
		constant := p.addSmooth(piece.Part, o.rules)
		if piece.byProx {
			p.Proxes++
			p.ProxOwners = 1
		} else {
			p.addGradient(piece.Part, constant)
		}
	}
	for _, d := range o.duals {
		p.addSmooth(d.part, o.rules)
		p.Duals++
		p.Coupling += d.l.Norm() * d.l.Norm()
		p.Envelopes += d.mu
	}
	return p
}

// addSmooth returns the part's Lipschitz constant, or 0 if it is not wanted.
func (p *profile) addSmooth(part *objective.Part, rules rules) float64 {
	if !rules.Constants || !part.IsSmooth() {
		return 0
	}
	constant := part.Lipschitz()
	if math.IsInf(constant, 1) {
		p.Unbounded++
	} else {
		p.Smooth += constant
	}
	return constant
}

func (p *profile) addGradient(part *objective.Part, constant float64) {
	p.Gradients++
	stiffness, damped := 1.0, part.Kind != "linear"
	if operator := part.Form().Operator; operator != nil {
		p.Operators++
		stiffness, damped = operatorStiffness(operator.M)
	}
	if damped {
		p.Damped++
	}
	if math.IsInf(stiffness, 1) {
		p.Loose++
		stiffness = 1
	}
	if math.IsInf(constant, 1) {
		p.UnboundedForward++
		return
	}
	p.Forward += constant
	p.Stiff += stiffness * constant
	p.StiffSquares += stiffness * constant * stiffness * constant
}

// operatorStiffness returns the least c with ‖Mx‖² ≤ c‖M‖·xᵀMx: 1 for a symmetric M, and +Inf for
// one that is not cocoercive. damped reports that xᵀMx is not always 0.
func operatorStiffness(m matrix.Matrix) (stiffness float64, damped bool) {
	const maxSize, negligible = 600, 1e-10
	n, _ := m.Dims()
	if n > maxSize {
		return 1, true
	}
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			symmetric.SetSym(i, j, (m.At(i, j)+m.At(j, i))/2)
		}
	}
	var eigen mat.EigenSym
	norm := matrix.Norm(m)
	if norm == 0 || !eigen.Factorize(symmetric, true) {
		return 1, norm > 0
	}
	var vectors, images mat.Dense
	eigen.VectorsTo(&vectors)
	images.Mul(m, &vectors)
	values := eigen.Values(nil)
	damped = values[n-1] > negligible*norm
	for j, value := range values {
		image := images.ColView(j).(*mat.VecDense)
		if value <= negligible*norm && image.Norm(2) > math.Sqrt(negligible)*norm {
			return math.Inf(1), damped
		}
		image.ScaleVec(1/math.Sqrt(max(value, negligible*norm)), image)
	}
	root := matrix.Norm(matrix.From(&images))
	return max(1, root*root/norm), damped
}
