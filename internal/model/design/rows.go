package design

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Rows is a table as a model sees it. The fields beside the matrix and the target are those of
// driver.ModelRows, and are nil where the model has none.
type Rows struct {
	dataset.Rows
	Weights, Trials, Offset, Time, Fold []float64
	Strata, Cluster                     []int32
}

// countLevels keeps the rarest level that occurs.
func (r *Rows) countLevels(name string, codes []int32) {
	var counts []int
	for _, code := range codes {
		if code >= 0 {
			counts = append(counts, make([]int, max(0, int(code)+1-len(counts)))...)
			counts[code]++
		}
	}
	for _, count := range counts {
		if count > 0 && (r.RarestColumn == "" || count < r.RarestCount) {
			r.RarestColumn, r.RarestCount = name, count
		}
	}
}

// settled returns the frame under what the sites have agreed.
func (f *Frame) settled(found *Found) (*Frame, error) {
	m, err := f.model.With(found)
	if err != nil {
		return nil, err
	}
	if f.model.HasOpenDot() && !slices.Equal(found.Others, f.data.Others) {
		if slices.ContainsFunc(m.Columns(), func(name string) bool { return f.data.column(name) == nil }) {
			return nil, f.fileFault("the columns that were agreed are not this site's").WithFix("run the same version of ringsolve everywhere")
		}
		return m.Frame(f.data, f.site)
	}
	settled := *f
	settled.model, settled.terms = m, m.named
	return &settled, nil
}

// Build codes the rows in use. It refuses an interaction that sets too few of them apart.
func (f *Frame) Build(found *Found) (*Rows, error) {
	f, err := f.settled(found)
	if err != nil {
		return nil, err
	}
	layout, err := f.model.Layout()
	if err != nil {
		return nil, err
	}
	rows := &Rows{Rows: dataset.Rows{Features: f.data.Others, Dropped: f.Dropped, Reading: f.Reading()}}
	for _, step := range []func(*Rows) error{f.weigh, f.respond, f.shift, f.group} {
		if err := step(rows); err != nil {
			return nil, err
		}
	}
	if err := f.bind(layout, rows); err != nil {
		return nil, err
	}
	if err := f.checkInteractions(layout.terms, layout.columns); err != nil {
		return nil, err
	}
	if rows.Matrix, err = f.matrix(layout); err != nil {
		return nil, err
	}
	rows.Warnings = slices.Concat(f.data.table.Warnings, f.warnings)
	return rows, nil
}

// ReadNew reads rows to predict. It keeps every row, with NaN for what a missing cell leaves unknown.
// The target, the weights and the strata are nil if the file lacks their columns.
func (m *Model) ReadNew(path string) (*Rows, error) {
	predictor := *m
	predictor.purpose = predicting
	data, err := predictor.Read(path)
	if err != nil {
		return nil, err
	}
	frame, err := predictor.Frame(data, Site{})
	if err != nil {
		return nil, err
	}
	return frame.Build(m.spec.Found)
}

// checked returns the values of e in the rows in use, if each is one that the kind of target may be.
func (f *Frame) checked(what string, e *formula.Expr, kind datafit.Target) ([]float64, error) {
	values, err := f.numbers(e)
	for i, value := range values {
		if cause := kind.Check(value); cause != nil && !math.IsNaN(value) {
			return nil, f.valueFault(int(f.kept[i]), value, "%s %s has a value that cannot be used: %v", what, e, cause).
				WithFix("correct the cell, leave such rows out with subset, or change the model")
		}
	}
	return values, err
}

func (f *Frame) weigh(rows *Rows) (err error) {
	if f.data.has(f.model.weights) {
		rows.Weights, err = f.checked("the weight", f.model.weights, datafit.Count)
	}
	return err
}

func (f *Frame) shift(rows *Rows) error {
	for _, e := range f.terms.Offsets {
		values, err := f.numbers(e)
		if err != nil {
			return err
		}
		for i := range rows.Offset {
			values[i] += rows.Offset[i]
		}
		rows.Offset = values
	}
	return nil
}

func (f *Frame) group(rows *Rows) (err error) {
	if strata := f.terms.Strata; strata != nil && !slices.ContainsFunc(strata, func(e *formula.Expr) bool { return !f.data.has(e) }) {
		if rows.Strata, err = f.groups(strata...); err != nil {
			return err
		}
		rows.countLevels("strata("+strata[0].String()+")", rows.Strata)
	}
	if f.model.purpose != fitting {
		return nil
	}
	if name := f.model.spec.Cluster; name != "" {
		if rows.Cluster, err = f.groups(formula.Named(name)); err != nil {
			return err
		}
	}
	if name := f.model.spec.Folds; name != "" {
		rows.Fold, err = f.numbers(formula.Named(name))
	}
	return err
}

// groups numbers the combinations of labels from 0, as they first appear.
func (f *Frame) groups(by ...*formula.Expr) ([]int32, error) {
	groups := make([]int32, len(f.kept))
	for _, e := range by {
		c, _, err := f.labels(e)
		if err != nil {
			return nil, err
		}
		codes := c.Codes
		if listed := f.model.listed[dataset.NameKey(c.Name)]; listed != nil {
			if codes, err = f.data.table.Levels(c, listed); err != nil {
				return nil, err
			}
		}
		numbers := map[[2]int32]int32{}
		for i, row := range f.kept {
			pair := [2]int32{groups[i], codes[row]}
			if _, seen := numbers[pair]; !seen {
				numbers[pair] = int32(len(numbers))
			}
			groups[i] = numbers[pair]
		}
	}
	return groups, nil
}

// inUse returns a column with no cell but in the rows in use, so that no other can be at fault.
func (f *Frame) inUse(name string) (*table.Column, error) {
	whole := f.data.column(name)
	if len(f.kept) == f.data.table.Rows {
		return whole, nil
	}
	c := new(*whole)
	if whole.Codes != nil {
		var err error
		if c, _, err = f.labels(formula.Named(name)); err != nil {
			return nil, err
		}
	}
	if whole.Numbers != nil {
		c.Numbers = slices.Repeat([]float64{math.NaN()}, len(whole.Numbers))
		for _, row := range f.kept {
			c.Numbers[row] = whole.Numbers[row]
		}
	}
	c.Missing = f.data.table.Rows - len(f.kept)
	return c, nil
}
