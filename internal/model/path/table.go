package path

import (
	"errors"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// point is a vector that is 0 outside some variables. The zero point is unknown.
type point struct {
	known     bool
	variables []int
	values    []float64
}

func pointOf(variables []int, values []float64) point {
	p := point{known: true}
	for k, v := range values {
		if v != 0 {
			p.variables, p.values = append(p.variables, variables[k]), append(p.values, v)
		}
	}
	return p
}

// on returns the entries at some variables, which ascend.
func (p point) on(variables []int) []float64 {
	values := make([]float64, len(variables))
	for k, j := range p.variables {
		if at, found := slices.BinarySearch(variables, j); found {
			values[at] = p.values[k]
		}
	}
	return values
}

func (p *point) layout(f *round.Fields, n int) {
	f.Flag(&p.known)
	ascending(f, &p.variables, n)
	f.Vector(len(p.variables), &p.values)
}

// record is what is known of one fit, in the data's units.
type record struct {
	// point is the answer once the fit is certified, and before that the latest guess, if any.
	point     point
	certified bool
	// heldOut is the mean loss of the fold's rows.
	objective, heldOut           float64
	residual, constraintResidual float64
}

// table is the progress of a path. Stages share nothing else, so it is all that a checkpoint needs.
type table struct {
	// lambdas is empty until the root is known. That is the null fit, or any point near the first fit.
	lambdas []float64
	root    point
	// records has a row for each fold, the first for all rows, and an entry for each λ.
	records [][]record
}

// certify records a fit. Of a fold's points only those that a later fit may start from are kept.
func (t *table) certify(fold, place int, r record) {
	row := t.records[fold]
	r.certified = true
	row[place] = r
	for l := max(0, place-1); fold > 0 && l <= place; l++ {
		if row[l].certified && l+1 < len(row) && row[l+1].certified {
			row[l].point = point{}
		}
	}
}

// firstOpen returns the place of a fold's first fit that is not certified, or the length of the path.
func (t *table) firstOpen(fold int) int {
	if place := slices.IndexFunc(t.records[fold], func(r record) bool { return !r.certified }); place >= 0 {
		return place
	}
	return len(t.records[fold])
}

func (t *table) finished(fold int) bool { return t.firstOpen(fold) == len(t.records[fold]) }

// begun reports whether a fit of the fold is certified, which shows that all of them have a minimum.
func (t *table) begun(fold int) bool {
	return slices.ContainsFunc(t.records[fold], func(r record) bool { return r.certified })
}

// before returns the nearest point that is known before a place.
func (t *table) before(fold, place int) point {
	for _, r := range slices.Backward(t.records[fold][:place]) {
		if r.point.known {
			return r.point
		}
	}
	return t.root
}

// count returns how many fits are certified, and how many there are.
func (t *table) count() (certified, all int) {
	for _, row := range t.records {
		for _, r := range row {
			if r.certified {
				certified++
			}
		}
		all += len(row)
	}
	return certified, all
}

// stateKey names the table in a checkpoint, and the version of its layout.
const stateKey = "path.1"

func (m *Method) checkpoint(f *round.Fields) {
	round.Index(f, &m.cycle, math.MaxInt32)
	f.Vector(m.Settings.Length(), &m.lambdas)
	m.root.layout(f, len(m.all))
	for _, row := range m.records {
		for l := range row {
			r := &row[l]
			r.point.layout(f, len(m.all))
			f.Flag(&r.certified)
			f.Number(&r.objective, &r.heldOut, &r.residual, &r.constraintResidual)
		}
	}
}

// Save implements [driver.Method].
func (m *Method) Save() driver.State {
	if len(m.lambdas) == 0 {
		return nil
	}
	for _, s := range m.stages {
		s.note()
	}
	return driver.State{stateKey: round.Encode(nil, m.checkpoint)}
}

// Restore implements [driver.Method]. Fits that a tighter tolerance no longer accepts are taken up again.
func (m *Method) Restore(state driver.State) error {
	if round.Decode(state[stateKey], m.checkpoint) != nil {
		return errors.New("the checkpoint's path does not fit this problem; delete it to start afresh")
	}
	for _, row := range m.records {
		for l := range row {
			row[l].certified = row[l].certified && max(row[l].residual, row[l].constraintResidual) <= m.tolerance
		}
	}
	return nil
}
