package driver

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/lossterm"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

const (
	// opCentre takes a number for each column, and has the site keep a copy of its rows less those.
	opCentre = "survey.centre"
	// centredSuffix ends the name of a round that is about that copy.
	centredSuffix = ".centred"
	// farOffset is the ratio of a column's mean to its deviation past which a Hessian would lose three digits to it.
	farOffset = 30
)

// Centred is a problem with several intercepts, restated so that each has absorbed the offsets of the columns.
// It serves where a [centring.Frame], which has one pivot, cannot. Only the intercepts differ between the two statements.
type Centred struct {
	Problem *Problem
	Ring    round.Ring
	frame   centring.Frame
}

// Centre returns nil, and makes no round, unless p has several intercepts that only its model sees, and a column far from 0.
func Centre(ctx context.Context, p *Problem, r round.Ring) (*Centred, error) {
	v := p.Variables
	seesIntercept := func(part objective.Part) bool {
		return part.Over == nil || slices.ContainsFunc(part.Over, v.IsIntercept)
	}
	if len(v.Intercepts()) < 2 || p.Private.Terms > 0 || slices.ContainsFunc(slices.Concat(p.Public, p.Constraint), seesIntercept) {
		return nil, nil
	}
	problem, model, shift := *p, *p.Model, make([]float64, v.Width())
	for j := range shift {
		if model.Deviation[j] > 0 && math.Abs(model.Mean[j]) > farOffset*model.Deviation[j] {
			shift[j] = model.Mean[j]
		}
	}
	if floats.Norm(shift, 1) == 0 {
		return nil, nil
	}
	c := &Centred{Problem: &problem, Ring: centredRing{r}, frame: centring.Frame{Pivot: v.Width() - 1, Shift: shift}}
	model.Mean = floats.SubTo(make([]float64, v.Count), model.Mean, slices.Repeat(shift, v.Blocks()))
	problem.Model, problem.Start = &model, c.FromData(p.Start)
	return c, r.Sum(ctx, round.Call{Op: opCentre, Args: shift}, []float64{0})
}

// FromData returns a point in the centred variables.
func (c *Centred) FromData(x []float64) []float64 { return c.byBlocks(x, c.frame.Centred) }

// ToData returns a point or a direction in the data's variables.
func (c *Centred) ToData(u []float64) []float64 { return c.byBlocks(u, c.frame.Uncentred) }

func (c *Centred) byBlocks(v []float64, change func([]float64) []float64) (changed []float64) {
	for block := range slices.Chunk(v, len(c.frame.Shift)) {
		changed = append(changed, change(block)...)
	}
	return changed
}

// InverseToData returns an inverse Hessian, which may be nil, in the data's variables.
func (c *Centred) InverseToData(inverse *InverseHessian) *InverseHessian {
	if inverse == nil {
		return nil
	}
	changed := InverseHessian{Unidentified: slices.Clone(inverse.Unidentified), Warnings: inverse.Warnings}
	for _, axis := range inverse.Axes {
		changed.Axes = append(changed.Axes, c.ToData(axis))
	}
	width := len(c.frame.Shift)
	for _, j := range inverse.Unidentified {
		// An intercept moves with each variable whose offset it had absorbed.
		intercept := j - j%width + c.frame.Pivot
		if c.frame.Shift[j%width] != 0 && !slices.Contains(changed.Unidentified, intercept) {
			changed.Unidentified = append(changed.Unidentified, intercept)
		}
	}
	return &changed
}

// Method returns a method of the centred problem as one of the problem in the data's variables.
func (c *Centred) Method(method Method) Method { return centredMethod{method, c} }

type centredMethod struct {
	Method
	centred *Centred
}

func (m centredMethod) Next(ctx context.Context) (Iterate, error) {
	it, err := m.Method.Next(ctx)
	it.X = m.centred.ToData(it.X)
	return it, err
}

func (m centredMethod) InverseHessian(ctx context.Context) (*InverseHessian, error) {
	estimator, ok := m.Method.(Estimator)
	if !ok {
		return nil, nil
	}
	inverse, err := estimator.InverseHessian(ctx)
	return m.centred.InverseToData(inverse), err
}

func (m centredMethod) Explain() (choices, warnings []string) {
	if explainer, ok := m.Method.(Explainer); ok {
		return explainer.Explain()
	}
	return nil, nil
}

type centredRing struct{ round.Ring }

func (r centredRing) Sum(ctx context.Context, call round.Call, total []float64) error {
	call.Op += centredSuffix
	return r.Ring.Sum(ctx, call, total)
}

func (r centredRing) Lap(ctx context.Context, call round.Call, point, total []float64) error {
	call.Op += centredSuffix
	return r.Ring.Lap(ctx, call, point, total)
}

// centre makes the site that answers the centred rounds. Compressed rows stay compressed.
func (s *Site) centre(shift []float64) error {
	if len(shift) != s.holdings.Variables.Width() {
		return round.ErrMalformed
	}
	s.centred = &Site{holdings: s.holdings, families: s.families, handlers: map[string]round.Handler{}}
	if s.holdings.Model == nil {
		return nil
	}
	model := *s.holdings.Model
	model.Term = lossterm.Of(s.holdings.Fit().Mapped(func(a matrix.Matrix) matrix.Matrix {
		if _, dense := a.(*matrix.Dense); dense {
			return matrix.Rescaled(a, shift, nil)
		}
		rows, _ := a.Dims()
		return matrix.Build(rows, len(shift), func(i int, row []float64) {
			a.AddRow(row, 1, i)
			floats.Sub(row, shift)
		})
	}))
	s.centred.holdings.Model = &model
	return nil
}
