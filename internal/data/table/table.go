// Package table is what all formats have in common: named columns, a plan of which to read and how,
// and blocks of rows that fill a table of typed columns, or any other store.
package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Table is typed columns of equal length. No row has been left out for a missing cell.
type Table struct {
	// Origin has the notes and warnings of the reading.
	*source.Origin
	Rows    int
	Columns []*Column
	lines   []int32
}

// Column holds numbers, labels, or labels that are all numbers. One in which every cell is missing has both.
type Column struct {
	Name string
	// Place is its position in the source, from 0.
	Place int
	// Numbers has NaN for a missing cell. It is nil if any cell is not a number.
	Numbers []float64
	// Codes has each cell's place in Labels, or -1 for a missing one. It is nil for a column that was read as numbers.
	Codes []int32
	// Labels are as written, in the order of their first rows. Values has the number that each spells, or NaN.
	Labels []string
	Values []float64
	// Missing counts the missing cells.
	Missing int

	// title is set where the name may not leave the site in an error.
	title string
}

// Column returns the column of that name, or nil.
func (t *Table) Column(name string) *Column {
	key := cell.NameKey(name)
	for _, c := range t.Columns {
		if cell.NameKey(c.Name) == key {
			return c
		}
	}
	return nil
}

// Line returns the line of a row, or in a format with no lines its number from 1.
func (t *Table) Line(row int) int { return int(t.lines[row]) }

// Fault returns an error about a row, or about the whole table if row is negative.
func (t *Table) Fault(row int, format string, args ...any) *usererr.Error {
	if row < 0 {
		return t.Origin.Fault(0, format, args...)
	}
	return t.Origin.Fault(t.Line(row), format, args...)
}

// IsMissing reports whether a row has no value in the column.
func (c *Column) IsMissing(row int) bool {
	if c.Codes != nil {
		return c.Codes[row] < 0
	}
	return math.IsNaN(c.Numbers[row])
}

// YesNo returns the column as 1, 0 and NaN, if it has labels and they are all yes, no, y or n.
func (c *Column) YesNo() ([]float64, bool) {
	values := make([]float64, len(c.Labels))
	for k, label := range c.Labels {
		var ok bool
		if values[k], ok = cell.YesNo(label); !ok {
			return nil, false
		}
	}
	if len(values) == 0 {
		return nil, false
	}
	return c.byLabel(values), true
}

func (c *Column) called() string { return cmp.Or(c.title, Title(c.Name)) }

// byLabel gives each row the value of its label, or NaN.
func (c *Column) byLabel(values []float64) []float64 {
	rows := make([]float64, len(c.Codes))
	for i, code := range c.Codes {
		rows[i] = math.NaN()
		if code >= 0 {
			rows[i] = values[code]
		}
	}
	return rows
}

// asLabels returns a column of numbers as one of labels, and any other as it is.
func (c *Column) asLabels() *Column {
	if c.Codes != nil {
		return c
	}
	out := &Column{Name: c.Name, title: c.title, Codes: make([]int32, len(c.Numbers))}
	codes := map[float64]int32{}
	for i, value := range c.Numbers {
		code, known := codes[value]
		if math.IsNaN(value) {
			code = -1
		} else if !known {
			code = int32(len(codes))
			codes[value] = code
			out.Labels, out.Values = append(out.Labels, strconv.FormatFloat(value, 'f', -1, 64)), append(out.Values, value)
		}
		out.Codes[i] = code
	}
	return out
}

// meanings reads each label of a column. Its error is at the first row that has a bad one.
func (t *Table) meanings(c *Column, read func(label []byte, value float64) (float64, *cell.Complaint)) ([]float64, error) {
	values := make([]float64, len(c.Labels))
	for k, label := range c.Labels {
		var bad *cell.Complaint
		values[k], bad = read([]byte(label), c.Values[k])
		if bad != nil && slices.Contains(c.Codes, int32(k)) {
			return nil, bad.About(t.Origin, t.Line(slices.Index(c.Codes, int32(k))), &cell.Field{Title: c.called()}, []byte(label))
		}
	}
	return values, nil
}

// Levels returns each row's place among the listed levels, or -1 for a missing cell.
func (t *Table) Levels(c *Column, listed []string) ([]int32, error) {
	c = c.asLabels()
	places, err := t.meanings(c, cell.NewLabels(listed).Level)
	if err != nil {
		return nil, err
	}
	levels := slices.Clone(c.Codes)
	for i, code := range levels {
		if code >= 0 {
			levels[i] = int32(places[code])
		}
	}
	return levels, nil
}

// Classes returns a binary target as 1, 0 and NaN. Either list may be nil. It may add to the table's warnings.
func (t *Table) Classes(c *Column, positive, negative []string) ([]float64, error) {
	c = c.asLabels()
	labels := cell.NewClasses(positive, negative)
	classes, err := t.meanings(c, labels.Class)
	if err != nil {
		return nil, err
	}
	if _, err := SettleClasses(t.Origin, c.Name, classes); err != nil {
		return nil, err
	}
	labels.WarnOfClasses(t.Origin, c.called(), c.Labels, c.Values)
	return c.byLabel(classes), nil
}

// SettleClasses turns a target's -1 into 0, and counts the two classes.
func SettleClasses(origin *source.Origin, name string, target []float64) ([]int, error) {
	var counts [3]int
	for i, class := range target {
		if !math.IsNaN(class) {
			counts[int(class)+1]++
			target[i] = max(class, 0)
		}
	}
	if counts[0] > 0 && counts[1] > 0 {
		return nil, origin.Fault(0, "the target %q has both 0 and -1, so it is not clear which classes are meant", name).
			WithFix("set positive: 1 in the model if both are the other class, or leave the cells of an unknown class empty")
	}
	return []int{counts[0] + counts[1], counts[2]}, nil
}
