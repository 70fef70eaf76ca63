// Package trace writes a run's history as CSV, a line for each cycle.
package trace

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

// Trace is a [result.Observer]. Its file appears, whole, at Commit. It must end in Commit or Discard.
type Trace struct {
	path string
	// spool has no name where the system allows that, so a run that is killed leaves nothing behind.
	spool     *os.File
	lines     *bufio.Writer
	lastCycle int
}

// Create starts a trace that will replace path.
func Create(path string) (*Trace, error) {
	spool, err := os.CreateTemp(filepath.Dir(path), ".trace*")
	if err != nil {
		spool, err = os.CreateTemp("", "ringsolve-trace") // path may be a device or a pipe
	}
	if err != nil {
		return nil, fmt.Errorf("cannot keep the trace for %s: %w", path, err)
	}
	_ = os.Remove(spool.Name())
	t := &Trace{path: path, spool: spool, lines: bufio.NewWriter(spool)}
	fmt.Fprintln(t.lines, "cycle,rounds,seconds,objective,constraint_value,residual,constraint_residual,step")
	return t, nil
}

// Commit writes the file.
func (t *Trace) Commit() error {
	defer t.Discard()
	return atomicfile.Write(t.path, 0o644, func(w io.Writer) error {
		if err := t.lines.Flush(); err != nil {
			return err
		}
		_, err := io.Copy(w, io.NewSectionReader(t.spool, 0, math.MaxInt64))
		return err
	})
}

// Discard leaves the file as it was.
func (t *Trace) Discard() {
	_ = t.spool.Close()
	_ = os.Remove(t.spool.Name()) // Windows removes only what is closed
}

// Ring implements [result.Observer].
func (*Trace) Ring([]result.Presence) {}

// Planned implements [result.Observer].
func (*Trace) Planned(result.Plan) {}

// Cycled writes a line, unless the cycle is being made again after a recovery.
// The buffer keeps a write's error for Commit.
func (t *Trace) Cycled(p result.Progress) {
	if p.Cycle <= t.lastCycle {
		return
	}
	t.lastCycle = p.Cycle
	fmt.Fprintf(t.lines, "%d,%d,%.6f", p.Cycle, p.Rounds, p.Elapsed.Seconds())
	for _, value := range []float64{p.Objective, p.ConstraintValue, p.Residual, p.ConstraintResidual, p.Step} {
		fmt.Fprint(t.lines, ",", result.Number(value).Cell())
	}
	fmt.Fprintln(t.lines)
}
