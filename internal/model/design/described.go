package design

import (
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
)

// Describing returns the model as a description reads it: each column on its own, with no row dropped.
func (m *Model) Describing() *Model {
	described := *m
	described.purpose = describing
	return &described
}

// described makes a variable of each column that the model uses, but for the cluster and the folds.
func (m *Model) described(terms *formula.Terms) []formula.Variable {
	inputs := m.inputs(terms)
	if m.subset != nil {
		inputs = append(inputs, input{Expr: m.subset, kind: table.Numbers})
	}
	var variables []formula.Variable
	for _, want := range m.wants(inputs) {
		v := formula.Variable{Role: formula.Plain, Name: want.Name, Expr: formula.Named(want.Name)}
		if want.Kind == table.Text {
			v.Role = formula.Factor
		}
		variables = append(variables, v)
	}
	return variables
}

// Column is a column to describe.
type Column struct {
	Name string
	// Levels is nil for numbers.
	Levels []string
	// A site has Numbers, with NaN for a missing cell, or else Codes: a place among the levels,
	// one past them for any other label, or -1 for a missing cell.
	Numbers []float64
	Codes   []int32
}

// Described lists the columns to describe, without their cells. The sites' findings must have been agreed.
func (m *Model) Described() []Column {
	var columns []Column
	for _, v := range m.described(m.named) {
		columns = append(columns, Column{Name: v.Name, Levels: m.levelsOf(v)})
	}
	return columns
}

// Described returns the columns to describe with this site's cells, and its rarest level in rows.
func (f *Frame) Described(found *Found) (columns []Column, rows *Rows, err error) {
	if f, err = f.settled(found); err != nil {
		return nil, nil, err
	}
	columns, rows = f.model.Described(), &Rows{}
	for i, v := range f.model.described(f.terms) {
		if c := &columns[i]; c.Levels == nil {
			c.Numbers, err = f.numbers(v.Expr)
		} else {
			c.Codes, err = f.describedCodes(v, c.Levels)
			rows.countLevels(c.Name, c.Codes)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return columns, rows, nil
}

func (f *Frame) describedCodes(v formula.Variable, levels []string) ([]int32, error) {
	c, _, err := f.labels(v.Expr)
	if err != nil {
		return nil, err
	}
	places := foundPlaces(c, levels)
	if f.model.listedLevels(v) != nil {
		finder := cell.NewLabels(levels)
		for code, label := range c.Labels {
			places[code] = int32(finder.Match([]byte(label), c.Values[code]))
		}
	}
	codes := gather(c.Codes, f.kept)
	for i, code := range codes {
		switch {
		case code < 0:
		case places[code] < 0:
			codes[i] = int32(len(levels))
		default:
			codes[i] = places[code]
		}
	}
	return codes, nil
}
