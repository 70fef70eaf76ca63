package splitting

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// rules say how a method sorts terms into components.
type rules struct {
	// PreferProx steps by the prox where a term has both and no `use`.
	PreferProx bool
	// Duals gives each term with a transform a dual variable.
	Duals bool
	// FixedStep marks the methods that take the prox of a sum.
	FixedStep bool
	StepGiven bool
	// Constants asks for Lipschitz constants, which cost many passes over a loss's rows.
	Constants bool
}

// owner holds one party's components, in ring order and in the working variables.
// The coordinator is the last owner, with the public terms.
type owner struct {
	rules   rules
	parts   []objective.Part
	pieces  []piece
	duals   duals
	scratch []float64
}

// piece is a term that is stepped on directly. A loss is one component for each batch of its rows.
type piece struct {
	*objective.Part
	byProx bool
	batch  int
	// variate is nil until one is recorded. It has a slope for each row if sweeper is set, and is else a gradient.
	variate []float64
	sweeper *matrix.Sweeper
}

func newOwner(parts []objective.Part, n int, rules rules) (*owner, error) {
	o := &owner{rules: rules, parts: parts, scratch: make([]float64, n)}
	for i := range parts {
		part := &parts[i]
		if rules.Duals && part.Transform != nil && part.HasProx() {
			o.duals = append(o.duals, newDual(part, n))
			continue
		}
		byProx, err := rules.byProx(part)
		if err != nil {
			return nil, err
		}
		o.pieces = append(o.pieces, piece{Part: part, byProx: byProx, batch: rules.batch(part, byProx)})
	}
	return o, nil
}

func (r rules) byProx(part *objective.Part) (bool, error) {
	smooth, hasProx := part.IsSmooth(), part.HasProx()
	switch {
	case part.Use == objective.UseGradient && !smooth:
		return false, usererr.At(part.Origin, "the %s term has no gradient", part.Kind).WithFix("give it `use: prox`")
	case part.Use == objective.UseProx && !hasProx:
		return false, usererr.At(part.Origin, "the %s term has no prox", part.Kind).WithFix("give it `use: gradient`")
	case !smooth && !hasProx:
		return false, usererr.At(part.Origin, "the %s term has neither a gradient nor a prox", part.Kind)
	case part.Use != objective.UseDefault:
		return part.Use == objective.UseProx, nil
	case !smooth || !hasProx:
		return hasProx, nil
	}
	// No step is safe on a gradient without a Lipschitz constant.
	return r.PreferProx || !r.StepGiven && !r.FixedStep && math.IsInf(part.Lipschitz(), 1), nil
}

// batch chooses what is cheapest: a single row's prox has no inner solve, and a whole gradient runs on all cores.
func (r rules) batch(part *objective.Part, byProx bool) int {
	switch {
	case part.Batch != objective.BatchDefault:
		return part.Batch
	case r.StepGiven || byProx:
		return 1
	}
	return objective.BatchAll
}

// addGradient adds scale times this owner's share of G(x) to dst.
func (o *owner) addGradient(dst []float64, scale float64, x []float64) {
	for _, p := range o.pieces {
		if !p.byProx {
			p.AddGradient(dst, scale, x)
		}
	}
}

// visit takes x through the prox components, or through every component. If variates is not nil, each keeps
// its slope as its control variate, and adds that to variates.
func (o *owner) visit(x []float64, step float64, everyComponent bool, variates []float64) {
	for i := range o.pieces {
		switch p := &o.pieces[i]; {
		case !p.byProx && !everyComponent:
		case variates == nil && p.variate == nil:
			p.step(x, step, o.scratch)
		default:
			p.stepWithVariate(x, step, o.scratch, variates)
		}
	}
}

// step takes x through the piece's components. scratch is as long as x.
func (p *piece) step(x []float64, step float64, scratch []float64) {
	switch {
	case p.byProx && p.IsBatched():
		p.SweepProx(x, step, p.batch)
	case p.byProx:
		p.Prox(x, step)
	case p.IsBatched() && p.batch != objective.BatchAll:
		p.SweepGradient(x, step, p.batch)
	default:
		copy(scratch, x)
		p.AddGradient(x, -step, scratch)
	}
}

func (o *owner) proxParts() (parts []objective.Part) {
	for _, p := range o.pieces {
		if p.byProx {
			parts = append(parts, *p.Part)
		}
	}
	return parts
}
