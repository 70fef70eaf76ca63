package splitting

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// ControlVariates is the feature of a worker that serves opRecord.
const ControlVariates driver.Feature = "control-variates"

// The variates are first recorded in cycle firstRecord, and again each time the run has grown by 1/recordGrowth.
// The point must settle in between: recorded in every cycle, they would make an iteration that can diverge.
const firstRecord, recordGrowth = 200, 4

// variates is the coordinator's end of variance reduction, as in SVRG (Johnson and Zhang, 2013).
//
// The components pull against each other even at the answer, so a lap wanders and ends off it by a multiple
// of the step. Each component fᵢ is therefore split into fᵢ − cᵢᵀx and cᵢᵀx, where the control variate cᵢ is its
// slope in an earlier lap, and the linear parts take one step together. The objective is the same and a
// cycle is still the paper's, but near the answer no component moves the point.
type variates struct {
	// state is nil where there are none.
	state          *cyclic.State
	everyComponent bool
	// total is Σcᵢ, or nil.
	total []float64
	// laps has the step and the point with which each recording lap began. They give the sites' variates
	// again, bit for bit, after a restart.
	laps [][]float64
	// multiplier is the constraint's own variate, β∇g, unless penalty is nil.
	penalty             cyclic.Schedule
	multiplier, shifted []float64
}

// due reports whether the cycle that is under way records.
func (v *variates) due() bool {
	if v.state == nil {
		return false
	}
	k := firstRecord
	for k <= v.state.Cycles {
		k += k / recordGrowth
	}
	return k == v.state.Cycles+1
}

// replay makes the recording laps of a restored run again.
func (r *penaltyRing) replay(ctx context.Context) error {
	if r == nil || r.variates.total != nil {
		return nil
	}
	for _, lap := range r.variates.laps {
		q := request{op: opRecord, step: lap[0], everyComponent: r.variates.everyComponent}
		if err := r.visit(ctx, q, slices.Clone(lap[1:])); err != nil {
			return err
		}
	}
	return nil
}

// constraintGradient returns ∇g at x, shifted by the multiplier as in an augmented Lagrangian.
// The penalty then holds the point without its having to lie outside the constraint.
func (r *penaltyRing) constraintGradient(ctx context.Context, x []float64) ([]float64, error) {
	v := &r.variates
	if v.penalty == nil || !usable(r.g.stiffness) {
		return r.g.gradient(ctx, x)
	}
	penalty := v.penalty(v.state.Cycles + 1)
	v.shifted = append(v.shifted[:0], x...)
	simd.Axpy(v.shifted, 1/(penalty*r.g.stiffness), v.multiplier)
	gradient, err := r.g.gradient(ctx, v.shifted)
	if v.due() {
		v.multiplier = floats.ScaleTo(make([]float64, len(x)), penalty, gradient)
	}
	return gradient, err
}

// stepWithVariate is step on the piece less its variate. If total is not nil, it records a new one, and adds that.
func (p *piece) stepWithVariate(x []float64, step float64, scratch, total []float64) {
	if loss := p.Form().Loss; loss != nil && p.byProx && p.batch == 1 && p.Over == nil && p.Scale == nil && p.Transform == nil {
		p.sweepWithSlopes(loss.Rows(), x, step, total)
		return
	}
	var before []float64
	if total != nil {
		before = slices.Clone(x)
	}
	if p.byProx {
		simd.Axpy(x, step, p.variate)
	}
	p.step(x, step, scratch)
	if !p.byProx {
		simd.Axpy(x, step, p.variate)
	}
	if total != nil {
		floats.Scale(1/step, floats.SubTo(before, before, x))
		simd.Axpy(before, 1, p.variate)
		p.variate = before
		floats.Add(total, p.variate)
	}
}

// sweepWithSlopes gives each row a variate of its own, which is a multiple of that row.
func (p *piece) sweepWithSlopes(rows datafit.Rows, x []float64, step float64, total []float64) {
	if p.sweeper == nil {
		p.sweeper, p.variate = new(matrix.Sweeper), make([]float64, len(rows.Target))
	}
	p.sweeper.Sweep(x, rows.Matrix, func(i int, margin, normSquared float64) float64 {
		reach := step * normSquared
		if reach == 0 {
			return 0
		}
		move := (rows.Prox(i, margin+reach*p.variate[i], reach) - margin) / normSquared
		if total != nil {
			p.variate[i] -= move / step
		}
		return move
	})
	if total != nil {
		matrix.AddMulTrans(total, rows.Matrix, p.variate)
	}
}
