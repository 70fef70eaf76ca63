package splitting

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/lossterm"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// maxFilled is the most entries that centring may make out of compressed rows.
const maxFilled = 1 << 22

// units are the working variables uⱼ = scale[j]·xⱼ, with centreᵀx, block by block, added to each intercept.
// Either slice may be nil. An intercept's own centre is 0 and its scale 1. All blocks have the same units.
type units struct {
	scale, centre []float64
	blocks        int
}

// shiftIntercepts adds sign·centreᵀx to each intercept, which ends its block.
func (u units) shiftIntercepts(x []float64, sign float64) {
	width := len(x) / max(1, u.blocks)
	for from := 0; u.centre != nil && from < len(x); from += width {
		x[from+width-1] += sign * simd.Dot(u.centre[:width], x[from:from+width])
	}
}

func (u units) toWorking(x []float64) {
	u.shiftIntercepts(x, 1)
	if u.scale != nil {
		floats.Mul(x, u.scale)
	}
}

func (u units) toData(x []float64) {
	if u.scale != nil {
		floats.Div(x, u.scale)
	}
	u.shiftIntercepts(x, -1)
}

// factors returns the reciprocals of the scale.
func (u units) factors() []float64 {
	factors := slices.Clone(u.scale)
	for j, s := range factors {
		factors[j] = 1 / s
	}
	return factors
}

// rescaled returns the parts as functions of the working variables. Under a centre, none sees the intercept.
func (u units) rescaled(parts []objective.Part) []objective.Part {
	factors, rescaled := u.factors(), make([]objective.Part, len(parts))
	for i := range parts {
		rescaled[i] = parts[i].Rescaled(factors)
	}
	return rescaled
}

// model returns a site's model as a function of the working variables, on a copy of its rows.
func (u units) model(h *driver.Holdings) objective.Part {
	part, width := *h.Model, h.Variables.Width()
	if u.scale == nil {
		return part
	}
	if u.centre != nil {
		u.centre = u.centre[:width]
	}
	part.Term = lossterm.Of(h.Fit().Mapped(func(a matrix.Matrix) matrix.Matrix {
		if sparse, ok := a.(*matrix.Sparse); ok && u.centre != nil {
			a = filled(sparse)
		}
		return matrix.Rescaled(a, u.centre, u.factors()[:width])
	}))
	return part
}

func filled(a *matrix.Sparse) *matrix.Dense {
	dense := &matrix.Dense{Rows: a.Rows, Cols: a.Cols, Data: make([]float64, a.Rows*a.Cols)}
	for i := range a.Rows {
		a.AddRow(dense.Row(i), 1, i)
	}
	return dense
}

// freeUnits reports that no setting refers to the variables' units, so that they may be changed.
func (s *setup) freeUnits() bool {
	return s.problem.Model != nil && !s.step.given() && !s.penalty.given() && !s.primalStep.given() &&
		!s.dualStep.given() && (s.problem.Settings.Metric == nil || !isFixedStep(s.name))
}

func (s *setup) chooseUnits(ctx context.Context) (units, error) {
	model := s.problem.Model
	if !s.freeUnits() {
		if model != nil && model.Standardize {
			return units{scale: model.Scale()}, nil
		}
		return units{}, nil
	}
	centred, err := s.canCentre(ctx)
	if err != nil {
		return units{}, err
	}
	u := units{scale: s.columnSizes(centred)}
	if !centred {
		s.chose("works on scaled columns")
		return u, nil
	}
	u.centre, u.blocks = slices.Clone(model.Mean), s.problem.Variables.Blocks()
	for _, j := range s.problem.Variables.Intercepts() {
		u.centre[j] = 0
	}
	s.chose("works on centred and scaled columns")
	return u, nil
}

// canCentre reports whether the columns' means can move into the intercept, which only the model may see.
func (s *setup) canCentre(ctx context.Context) (bool, error) {
	p := s.problem
	n := p.Variables.Count
	if !p.Variables.Intercept || p.Model.Sparse && p.Model.Rows*n > maxFilled ||
		seeIntercept(p.Public, p.Variables) || seeIntercept(p.Constraint, p.Variables) {
		return false, nil
	}
	if p.Private.Terms == 0 {
		return true, nil
	}
	seeing, err := s.link.sum(ctx, request{op: opIntercept})
	return err == nil && seeing.number == 0, err
}

func seeIntercept(parts []objective.Part, v objective.Variables) bool {
	return slices.ContainsFunc(parts, func(p objective.Part) bool { return p.Over == nil || slices.ContainsFunc(p.Over, v.IsIntercept) })
}

// columnSizes returns the scale that evens out the curvature of the model and of the public ridge terms.
func (s *setup) columnSizes(centred bool) []float64 {
	model, n := s.problem.Model, s.problem.Variables.Count
	ridge := objective.FreeCoordinates(n)
	// Under standardize the ridge is even already, and the deviations keep the public terms' proxes plain.
	for i := range s.problem.Public {
		if part := &s.problem.Public[i]; part.IsSmooth() && !model.Standardize && !model.IsConstraint {
			part.Fuse(ridge)
		}
	}
	curvature := min(model.Loss.Traits().Curvature, 1)
	sizes := slices.Clone(model.Deviation[:s.problem.Variables.Width()])
	for j := range sizes {
		if !centred {
			sizes[j] = math.Hypot(sizes[j], model.Mean[j])
		}
		if sizes[j] = math.Hypot(sizes[j], math.Sqrt(ridge[j].Square/curvature)); sizes[j] == 0 {
			sizes[j] = 1
		}
	}
	return slices.Repeat(sizes, s.problem.Variables.Blocks())
}
