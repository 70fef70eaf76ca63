// Package trace writes a run's history as CSV, a line for each cycle.
package trace

import (
	"fmt"

	"github.com/ringsolve/ringsolve/internal/atomicfile"
	"github.com/ringsolve/ringsolve/internal/result"
)

// Trace is a [result.Observer]. Its file appears, whole, at Commit.
type Trace struct {
	*atomicfile.Draft
	lastCycle int
}

// Create starts a trace that will replace path.
func Create(path string) (*Trace, error) {
	draft, err := atomicfile.Create(path, 0o644)
	if err != nil {
		return nil, err
	}
	fmt.Fprintln(draft, "cycle,rounds,seconds,objective,constraint_value,residual,constraint_residual,step")
	return &Trace{Draft: draft}, nil
}

// Ring implements [result.Observer].
func (*Trace) Ring([]result.Presence) {}

// Planned implements [result.Observer].
func (*Trace) Planned(result.Plan) {}

// Cycled writes a line, unless the cycle is being made again after a recovery.
// The draft keeps a write's error for Commit.
func (t *Trace) Cycled(p result.Progress) {
	if p.Cycle <= t.lastCycle {
		return
	}
	t.lastCycle = p.Cycle
	fmt.Fprintf(t, "%d,%d,%.6f", p.Cycle, p.Rounds, p.Elapsed.Seconds())
	for _, value := range []float64{p.Objective, p.ConstraintValue, p.Residual, p.ConstraintResidual, p.Step} {
		fmt.Fprint(t, ",", result.Number(value).Cell())
	}
	fmt.Fprintln(t)
}
