package table

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Kind says how a column is to be read.
type Kind uint8

const (
	// Detect gives numbers, or labels if no cell is a number. A mixture is an error.
	Detect Kind = iota
	// Numbers gives numbers. A column that is only yes and no is 1 and 0.
	Numbers
	// Text gives the labels as written, and numbers too if all of them are.
	Text
)

// Want asks for a column.
type Want struct {
	Name string
	Kind Kind
	// Labels are the levels and labels that the model lists, which are not taken for missing values.
	Labels []string
	// Optional allows the column to be absent.
	Optional bool
}

// Request says which columns make a table.
type Request struct {
	Columns []Want
	// Others adds every other named column, as Detect and in the file's order. The first of Columns must then be the response.
	Others bool
	// Except are columns that Others passes over. Each must exist.
	Except []string
	// Header names the columns of a file that has none.
	Header        []string
	MissingValues Codes
	// KeepEmptyRows takes a row of empty cells for one of missing values, so that predictions line up with a file's rows.
	KeepEmptyRows bool
	Format        Format
	// MaxBytes limits the memory that the table may take; 0 means that of the machine.
	MaxBytes int64
}

// Search returns what a header must have.
func (r Request) Search() Search {
	s := Search{Columns: r.Header}
	for _, want := range r.Columns {
		s.Names = append(s.Names, want.Name)
		if want.Optional {
			s.Optional = append(s.Optional, want.Name)
		}
	}
	s.Names = append(s.Names, r.Except...)
	return s
}

// NumberAdvice is the fix for a label in a column of numbers.
const NumberAdvice = "correct the cell, list it under missing_values, or list the column under categories if it holds labels"

func (w Want) field() cell.Field {
	kinds := [...]cell.Kind{Detect: cell.Detected, Numbers: cell.Number, Text: cell.Text}
	return cell.Field{Kind: kinds[w.Kind], Name: w.Name, Advice: NumberAdvice, Labels: cell.NewCodes(w.Labels), Met: &cell.Dictionary{}}
}

// Read reads the columns that a request asks for. The table's memory stays counted against the origin's limit.
func Read(origin *source.Origin, from Source, r Request) (*Table, error) {
	planner := NewPlanner(origin, from.Header(), r.Search().Names, r.Format, r.MissingValues, Keep)
	response := -1
	for k, want := range r.Columns {
		if want.Optional && !planner.Has(want.Name) {
			continue
		}
		j := planner.Find(want.Name)
		planner.Use(j, want.field())
		if k == 0 {
			response = j
		}
	}
	var except []int
	for _, name := range r.Except {
		if !slices.ContainsFunc(r.Columns, func(want Want) bool { return cell.SameName(want.Name, name) }) {
			except = append(except, planner.Find(name))
		}
	}
	if _, err := planner.Plan(); err == nil && r.Others {
		for _, other := range planner.Others(response, nil) {
			if slices.Contains(except, other.Place) {
				continue
			}
			f := Want{Name: other.Name}.field()
			f.Title = other.Title
			planner.Use(other.Place, f)
		}
	}
	p, err := planner.Plan()
	if err != nil {
		return nil, err
	}
	p.KeepsEmptyRows = r.KeepEmptyRows
	store := newColumnStore(p)
	c, err := Collect(origin, from, p, store)
	if err != nil {
		return nil, err
	}
	if c.Rows == 0 {
		return nil, NoRows(origin)
	}
	t := &Table{Origin: origin, Rows: c.Rows, lines: store.lines[:c.Rows]}
	for k := range p.Fields {
		t.Columns = append(t.Columns, newColumn(&p.Fields[k], store.values[k][:c.Rows], c.census[k]))
		store.values[k] = nil
	}
	for j, slot := range p.Slots {
		if slot >= 0 {
			t.Columns[slot].Place = j
		}
	}
	return t, origin.Hold(float64(c.Rows * store.RowBytes()))
}

// NoRows is the error for a source that has only a header.
func NoRows(origin *source.Origin) error {
	return origin.Fault(0, "the file has no rows of data").WithFix("export the data again, or leave the site out")
}

// newColumn numbers the labels again, since the order in which goroutines met them varies.
func newColumn(f *cell.Field, values []float64, count census) *Column {
	c := &Column{Name: f.Name, title: f.Title, Missing: len(values) - count.numbers - count.labels}
	if count.numbers > 0 || count.labels > 0 && f.Kind == cell.Number {
		c.Numbers = values
		return c
	}
	labels, spelt := f.Met.Entries()
	places := slices.Repeat([]int32{-1}, len(labels))
	c.Codes = make([]int32, len(values))
	for i, value := range values {
		code, isLabel := cell.CodeOf(value)
		if !isLabel {
			c.Codes[i] = -1
			continue
		}
		if places[code] < 0 {
			places[code] = int32(len(c.Labels))
			c.Labels, c.Values = append(c.Labels, labels[code]), append(c.Values, spelt[code])
		}
		c.Codes[i], values[i] = places[code], spelt[code]
	}
	if !slices.ContainsFunc(c.Values, math.IsNaN) {
		c.Numbers = values
	}
	return c
}

// columnStore keeps each field's values apart.
type columnStore struct {
	values [][]float64
	lines  []int32
	bytes  int
}

func newColumnStore(p *Plan) *columnStore {
	s := &columnStore{values: make([][]float64, len(p.Fields)), bytes: 4 + 8*len(p.Fields)}
	for k := range p.Fields {
		if p.Fields[k].Kind == cell.Text {
			s.bytes += 4
		}
	}
	return s
}

func (s *columnStore) RowBytes() int { return s.bytes }

func (s *columnStore) Open(rows int) {
	s.lines = make([]int32, rows)
	// One allocation gets huge pages, where each column alone may be too small for them.
	all := matrix.Allocate[float64](rows * len(s.values))
	for k := range s.values {
		s.values[k] = all[k*rows : (k+1)*rows : (k+1)*rows]
	}
}

func (s *columnStore) OpenStage(rows int) Stage {
	s.Open(rows)
	return func(field, first, count int) []float64 { return s.values[field][first : first+count] }
}

func (s *columnStore) Put(b *Block, first int) {
	copy(s.lines[first:], b.Lines)
	// So many rows stay in the cache while each column is picked out of them.
	const tile = 64
	for from := 0; from < b.Rows(); from += tile {
		values, to := b.Values[from*b.width:], min(from+tile, b.Rows())
		for k, column := range s.values {
			column = column[first+from : first+to]
			for i := range column {
				column[i] = values[i*b.width+k]
			}
		}
	}
}
