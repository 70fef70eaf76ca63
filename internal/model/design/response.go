package design

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// respond fills in the target, and the trials or the times that go with it.
func (f *Frame) respond(rows *Rows) (err error) {
	m := f.model
	if slices.ContainsFunc(m.formula.Response, func(e *formula.Expr) bool { return !f.data.has(e) }) {
		return nil
	}
	switch m.formula.Shape {
	case formula.Grouped:
		return f.respondInGroups(rows)
	case formula.Survival:
		if rows.Time, err = f.numbers(m.formula.Response[0]); err != nil || m.outcome() == nil {
			rows.Target = slices.Repeat([]float64{1}, len(f.kept))
			return err
		}
	}
	classes, isCategory := m.classes()
	switch {
	case isCategory:
		rows.Target, err = f.levelIndices(classes)
	case m.spec.Found.Shares && m.takesShares():
		return f.respondInShares(rows)
	case m.hasClasses():
		rows.Target, err = f.twoClasses(m.outcome())
	default:
		rows.Target, err = f.checked("the response", m.outcome(), m.loss.Traits().Target)
		return err
	}
	codes := make([]int32, len(rows.Target))
	for i, class := range rows.Target {
		codes[i] = -1
		if !math.IsNaN(class) {
			codes[i] = int32(class)
		}
	}
	rows.countLevels(m.outcome().String(), codes)
	return err
}

func (f *Frame) levelIndices(classes formula.Variable) ([]float64, error) {
	codes, err := f.codes(classes)
	if err != nil {
		return nil, err
	}
	indices := make([]float64, len(f.kept))
	for i, row := range f.kept {
		indices[i] = float64(codes[row])
		if codes[row] < 0 {
			indices[i] = math.NaN()
		}
	}
	return indices, nil
}

func (f *Frame) twoClasses(outcome *formula.Expr) ([]float64, error) {
	if outcome.Column() == "" {
		return f.checked("the response", outcome, datafit.Binary)
	}
	c, err := f.inUse(outcome.Column())
	if err != nil {
		return nil, err
	}
	if f.model.formula.Shape == formula.Survival && f.model.responseKind(outcome) != table.Text && c.Numbers != nil {
		return f.events(outcome)
	}
	classes, err := f.data.table.Classes(c, f.model.selection.Positive, f.model.selection.Negative)
	if err != nil {
		return nil, err
	}
	return gather(classes, f.kept), nil
}

// events reads a column of numbers that is 0 and 1 at every site, or 1 and 2.
func (f *Frame) events(outcome *formula.Expr) ([]float64, error) {
	events, err := f.numbers(outcome)
	censored := float64(f.model.spec.Found.Censored)
	for i, code := range events {
		events[i] -= censored
		if datafit.Event.Check(events[i]) != nil && !math.IsNaN(code) {
			return nil, f.valueFault(int(f.kept[i]), code, "the events in column %q are not all %g or %g", outcome.Column(), censored, censored+1).
				WithFix("say which code is the event, as in Surv(time, %s == 2)", outcome)
		}
	}
	return events, err
}

// respondInGroups makes each row a share of its trials. Rows with no trials are left out, as R does not count them.
func (f *Frame) respondInGroups(rows *Rows) error {
	successes, err := f.checked("the count", f.model.formula.Response[0], datafit.Count)
	if err != nil {
		return err
	}
	failures, err := f.checked("the count", f.model.formula.Response[1], datafit.Count)
	if err != nil {
		return err
	}
	prior, kept := rows.Weights, make([]int32, 0, len(f.kept))
	rows.Target, rows.Trials, rows.Weights = []float64{}, nil, nil
	for i, row := range f.kept {
		trials := successes[i] + failures[i]
		if trials == 0 && f.model.purpose == fitting {
			continue
		}
		weight := trials
		if prior != nil {
			weight *= prior[i]
		}
		kept, rows.Target = append(kept, row), append(rows.Target, successes[i]/trials)
		rows.Trials, rows.Weights = append(rows.Trials, trials), append(rows.Weights, weight)
	}
	if len(kept) == len(f.kept) {
		return nil
	}
	// An expression that hid its rows among these may no longer.
	f.kept = kept
	return f.checkInputs(nil, f.model.inputs(f.terms))
}

// takesShares reports whether the response may be a share, of as many trials as the weights say.
func (m *Model) takesShares() bool {
	traits := m.loss.Traits()
	return traits.Target == datafit.Binary && traits.Dispersion != datafit.NoLikelihood && m.weights != nil &&
		m.formula.Shape == formula.Single && m.responseKind(m.outcome()) != table.Text
}

// hasShares looks at the whole column, so that no subset can ask it of one row.
func (f *Frame) hasShares() bool {
	if f.model.purpose != fitting || !f.model.takesShares() {
		return false
	}
	values, _ := f.data.glance(f.model.outcome()) // a fault is reported when the rows are built
	return slices.ContainsFunc(values, func(value float64) bool { return 0 < value && value < 1 })
}

func (f *Frame) respondInShares(rows *Rows) (err error) {
	rows.Trials = rows.Weights
	rows.Target, err = f.numbers(f.model.outcome())
	if i := slices.IndexFunc(rows.Target, func(share float64) bool { return share < 0 || share > 1 }); i >= 0 {
		return f.valueFault(int(f.kept[i]), rows.Target[i], "the response %s holds shares, and one is not from 0 to 1", f.model.outcome()).
			WithFix("correct the cell, or divide a percentage by 100")
	}
	return err
}
