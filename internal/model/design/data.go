package design

import (
	"fmt"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Data is the columns of a site's table that a model uses. It implements [formula.Columns].
type Data struct {
	// Others are the table's own columns for an open dot, in its order.
	Others []string

	table   *table.Table
	columns map[string]*table.Column
	listed  map[string][]string
	// values keeps what expressions gave, and spare holds what the last glance did.
	values map[string][]float64
	spare  []float64
	// matched counts the rows that have each quoted label.
	matched map[string]int
}

// Read reads the table at path, in the selection's Format and within its MaxBytes.
func (m *Model) Read(path string) (*Data, error) {
	request := table.Request{
		Columns: m.namedWants(), Others: m.HasOpenDot(), Header: m.selection.Columns, MissingValues: m.selection.MissingValues,
		KeepEmptyRows: m.purpose == predicting, Format: m.selection.Format, MaxBytes: m.selection.MaxBytes,
	}
	if request.Others {
		request.Except = slices.DeleteFunc(slices.Clone(m.named.Removed), func(name string) bool {
			return slices.ContainsFunc(request.Columns, func(want table.Want) bool { return dataset.SameName(want.Name, name) })
		})
	}
	t, err := dataset.ReadTable(path, request)
	if err != nil {
		return nil, err
	}
	d := &Data{table: t, columns: map[string]*table.Column{}, listed: m.listed, values: map[string][]float64{}, matched: map[string]int{}}
	for _, c := range t.Columns {
		d.columns[dataset.NameKey(c.Name)] = c
	}
	if request.Others {
		var names []string
		for _, c := range slices.SortedFunc(slices.Values(t.Columns), func(a, b *table.Column) int { return a.Place - b.Place }) {
			names = append(names, c.Name)
		}
		d.Others = append([]string{}, m.eligible(names)...)
	}
	return d, nil
}

// Warnings are the doubts that reading the frame's table raised.
func (f *Frame) Warnings() []*usererr.Error { return f.data.table.Warnings }

// column returns a column that the model has asked for.
func (d *Data) column(name string) *table.Column { return d.columns[dataset.NameKey(name)] }

func (d *Data) has(e *formula.Expr) bool {
	return e != nil && !slices.ContainsFunc(e.Uses(), func(use formula.Use) bool { return d.column(use.Column) == nil })
}

// Numbers implements [formula.Columns].
func (d *Data) Numbers(name string) ([]float64, error) {
	c := d.column(name)
	if c.Numbers != nil {
		return c.Numbers, nil
	}
	if numbers, ok := c.YesNo(); ok {
		return numbers, nil
	}
	row := firstRow(c, func(code int) bool { return math.IsNaN(c.Values[code]) })
	return nil, d.table.Fault(row, "column %q has a value that is not a number", name).
		WithFix(table.NumberAdvice).WithPrivate("the cell is %.60q", c.Labels[c.Codes[row]])
}

// firstRow returns the first row whose label meets a condition, or -1.
func firstRow(c *table.Column, meets func(code int) bool) int {
	return slices.IndexFunc(c.Codes, func(code int32) bool { return code >= 0 && meets(int(code)) })
}

// Matches implements [formula.Columns]. Letter case does not count, unless the listed levels tell labels apart by it.
func (d *Data) Matches(name, label string) ([]float64, error) {
	c, levels := d.column(name), d.listed[dataset.NameKey(name)]
	wanted, isListed := cell.NewLabels(levels).Find(label)
	if !isListed {
		levels, wanted = []string{label}, 0
	}
	finder, truth, spellings := cell.NewLabels(levels), make([]float64, len(c.Labels)), map[string]bool{}
	for code, text := range c.Labels {
		if finder.Match([]byte(text), c.Values[code]) == wanted {
			truth[code], spellings[levelKey(levelName(c, code))] = 1, true
		}
	}
	if len(spellings) > 1 && !isListed && c.Numbers == nil {
		return nil, d.table.Fault(firstRow(c, func(code int) bool { return truth[code] == 1 }),
			"column %q has labels that differ only in case, so it is not clear which %q means", name, label).WithFix(listLevels)
	}
	matches, count := make([]float64, len(c.Codes)), 0
	for row, code := range c.Codes {
		matches[row] = math.NaN()
		if code >= 0 {
			matches[row], count = truth[code], count+int(truth[code])
		}
	}
	d.matched[fmt.Sprintf("%s == %q", name, label)] = count
	return matches, nil
}

const listLevels = "list the column's levels under categories: one spelling if they mean the same, and each if they do not"

// evaluate returns the value of e in each row of the table, and keeps it.
func (d *Data) evaluate(e *formula.Expr) ([]float64, error) {
	values, err := d.glance(e)
	if err != nil || e.Column() != "" || d.values[e.String()] != nil {
		return values, err
	}
	d.values[e.String()], d.spare = values, nil
	return values, d.afford(0)
}

// glance is evaluate for values that are needed only until the next call of either.
// Touching new memory costs more than most expressions do.
func (d *Data) glance(e *formula.Expr) ([]float64, error) {
	if name := e.Column(); name != "" {
		return d.Numbers(name)
	}
	if values, known := d.values[e.String()]; known {
		return values, nil
	}
	program, err := e.Bind(d)
	if err != nil {
		return nil, err
	}
	if d.spare == nil {
		d.spare = matrix.Allocate[float64](d.table.Rows)
	}
	program.Evaluate(d.spare)
	return d.spare, nil
}

// afford refuses to hold these bytes beside the table, the expressions' values and one column more.
func (d *Data) afford(bytes float64) error {
	return d.table.Afford(bytes + 8*float64(d.table.Rows)*float64(len(d.values)+1))
}
