package design

import (
	"fmt"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
)

// Site is the party whose table is read.
type Site struct {
	Name string
	// MinCellRows is the fewest rows, if any, that a model may set apart.
	MinCellRows int
	// IsCoordinators reports that the coordinator runs the site, and so has its file already.
	IsCoordinators bool
}

// Frame is a table with the rows that a model uses picked out, as R's model frame is.
type Frame struct {
	// Dropped counts the rows left out for a missing cell.
	Dropped int

	model *Model
	data  *Data
	site  Site
	terms *formula.Terms
	// kept lists the rows in use.
	kept     []int32
	warnings []*usererr.Error
}

// fate is why a row is left out. A row may have several reasons.
type fate uint8

const (
	outsideSubset fate = 1 << iota
	weightless
	incomplete
)

// Frame picks the rows: those in the subset that have a weight and no missing cell.
// It refuses a choice of rows that sets too few apart.
func (m *Model) Frame(d *Data, site Site) (*Frame, error) {
	f := &Frame{model: m, data: d, site: site, terms: m.named}
	var err error
	if m.HasOpenDot() {
		if f.terms, err = m.formula.Expand(d.Others); err != nil {
			return nil, err
		}
	}
	fates := make([]fate, d.table.Rows)
	inputs := slices.DeleteFunc(m.inputs(f.terms), func(in input) bool { return !d.has(in.Expr) })
	if m.purpose != predicting {
		if err := f.judge(fates, inputs); err != nil {
			return nil, err
		}
	}
	f.kept = make([]int32, 0, len(fates))
	for row, fate := range fates {
		switch fate {
		case 0:
			f.kept = append(f.kept, int32(row))
		case incomplete:
			f.Dropped++
		}
	}
	if err := f.checkSubset(fates); err != nil || m.purpose == describing {
		return f, err
	}
	if len(f.kept) == 0 && f.Dropped > 0 {
		return nil, f.fileFault("no rows are left: every row has a missing value in a column that the model uses").
			WithFix("leave out the column that this site lacks, or the site")
	}
	for _, in := range inputs {
		// A term's values are checked as they are written to the design. Here it is only tried on the columns.
		if in.isTerm && in.Column() == "" {
			_, err = in.Bind(d)
		} else {
			err = f.checkFinite(in.Expr)
		}
		if err != nil {
			return nil, err
		}
	}
	return f, f.checkInputs(fates, inputs)
}

// Rows counts the rows in use.
func (f *Frame) Rows() int { return len(f.kept) }

// Others returns the table's own columns for an open dot.
func (f *Frame) Others() []string { return f.data.Others }

// Reading says how the file was read.
func (f *Frame) Reading() []string { return f.data.table.Reading }

func (f *Frame) judge(fates []fate, inputs []input) error {
	m := f.model
	if m.subset != nil {
		if err := f.applySubset(fates); err != nil {
			return err
		}
	}
	if m.purpose == describing {
		return nil
	}
	if m.weights != nil {
		weights, err := f.data.evaluate(m.weights)
		if err != nil {
			return err
		}
		for row, weight := range weights {
			if weight == 0 {
				fates[row] |= weightless
			}
		}
	}
	for _, in := range inputs {
		if err := f.markMissing(fates, in.Expr); err != nil {
			return err
		}
	}
	return nil
}

func (f *Frame) applySubset(fates []fate) error {
	subset := f.model.subset
	values, err := f.data.evaluate(subset)
	if err != nil {
		return err
	}
	columns := f.gappyColumns(subset)
	for row, value := range values {
		switch {
		case value == 0:
			fates[row] |= outsideSubset
		case value != 1 && (!math.IsNaN(value) || lacking(columns, row) == nil):
			return f.valueFault(row, value, "the subset %s is neither true nor false in some row", subset).
				WithFix("make it a condition on finite values, such as age >= 18")
		}
	}
	return f.markMissing(fates, subset)
}

func (f *Frame) gappyColumns(e *formula.Expr) []*table.Column {
	var columns []*table.Column
	for _, use := range e.Uses() {
		if c := f.data.column(use.Column); c.Missing > 0 {
			columns = append(columns, c)
		}
	}
	return columns
}

// lacking returns a column that has no value in the row, or nil.
func lacking(columns []*table.Column, row int) *table.Column {
	for _, c := range columns {
		if c.IsMissing(row) {
			return c
		}
	}
	return nil
}

// markMissing marks the rows in which a missing cell leaves e unknown.
func (f *Frame) markMissing(fates []fate, e *formula.Expr) (err error) {
	columns := f.gappyColumns(e)
	if columns == nil {
		return nil
	}
	var values []float64
	if e.Column() == "" {
		if values, err = f.data.glance(e); err != nil {
			return err
		}
	}
	for row := range fates {
		c := lacking(columns, row)
		if c == nil || values != nil && !math.IsNaN(values[row]) {
			continue
		}
		if fates[row] == 0 && !f.model.selection.DropMissing && f.model.purpose == fitting {
			return f.data.table.Fault(row, "column %q has a missing value", c.Name).
				WithFix("fill it in, or set missing: drop in the model to leave such rows out")
		}
		fates[row] |= incomplete
	}
	return nil
}

func (f *Frame) checkFinite(e *formula.Expr) error {
	if e.Column() != "" {
		return nil
	}
	values, err := f.data.glance(e)
	if err != nil {
		return err
	}
	columns := f.gappyColumns(e)
	for _, row := range f.kept {
		// Only rows to predict are kept with a missing cell.
		if value := values[row]; math.IsInf(value, 0) || math.IsNaN(value) && lacking(columns, int(row)) == nil {
			return f.valueFault(int(row), value, "%s is not a finite number in some row", e).
				WithFix("leave such rows out with subset, or change the expression, as in log1p(x) for a column with zeros")
		}
	}
	return nil
}

func (f *Frame) warn(warning *usererr.Error) { f.warnings = append(f.warnings, warning) }

func (f *Frame) fileFault(format string, args ...any) *usererr.Error {
	return f.data.table.Fault(-1, format, args...)
}

// valueFault is an error about the value of an expression. With its line it would tell a
// row's cell, as log(x) failing tells that x is 0, so a site that guards its cells keeps the line.
func (f *Frame) valueFault(row int, value float64, format string, args ...any) *usererr.Error {
	bad := f.data.table.Fault(row, format, args...)
	bad.Private = fmt.Sprintf("it is %g on line %d", value, bad.Line)
	if f.site.MinCellRows > 1 {
		bad.Line = 0
	}
	return bad
}

// numbers returns the values of e in the rows in use, in storage of their own.
func (f *Frame) numbers(e *formula.Expr) ([]float64, error) {
	values, err := f.data.evaluate(e)
	if err != nil {
		return nil, err
	}
	return gather(values, f.kept), nil
}

func gather[T any](values []T, rows []int32) []T {
	picked := make([]T, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}
