package table

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Block is a run of rows on its way from a source to a store. Each goroutine has its own, and uses it again and again.
type Block struct {
	// Values holds a value for each field of each row, as Reader gives them.
	Values []float64
	// Lines has each row's line, or in a format with no lines its number.
	Lines  []int32
	Reader cell.Reader
	// Text, if it is set, returns a row as the file has it.
	Text func(row int) []byte

	width int
	// filled counts the rows up to the last that is not empty.
	filled         int
	first, dropped int
	census         []census
	ending         ending
}

// Rows is the count of rows.
func (b *Block) Rows() int { return len(b.Lines) }

// IsFull reports whether the block has as many rows as stay in a core's cache.
func (b *Block) IsFull() bool { return b.Rows()*(b.width+1) >= 1<<15 }

// Row returns the values of row i.
func (b *Block) Row(i int) []float64 { return b.Values[i*b.width : (i+1)*b.width] }

// Reset empties the block.
func (b *Block) Reset() {
	b.Values, b.Lines, b.filled, b.Reader.GaveNaN = b.Values[:0], b.Lines[:0], 0, false
}

// Next returns room for one more row, which counts once it is added.
func (b *Block) Next() []float64 {
	start := b.Rows() * b.width
	b.Values = slices.Grow(b.Values[:start], b.width)[:start+b.width]
	return b.Values[start:]
}

// Add keeps the row that Next gave room for.
func (b *Block) Add(line int) {
	b.Lines = append(b.Lines, int32(line))
	b.filled = len(b.Lines)
}

// AddEmpty adds a row of missing values.
func (b *Block) AddEmpty(line int) {
	row := b.Next()
	for k := range row {
		row[k] = math.NaN()
	}
	b.Lines, b.Reader.GaveNaN = append(b.Lines, int32(line)), true
}

// Gather fills the block with so many rows of a stage, from row first on.
func (b *Block) Gather(stage Stage, first, count int) {
	b.Reset()
	b.Values = slices.Grow(b.Values, count*b.width)[:count*b.width]
	for k := range b.width {
		for i, value := range stage(k, first, count) {
			b.Values[i*b.width+k] = value
		}
	}
	for i := range count {
		b.Add(first + i + 1)
	}
}

// dropIncomplete leaves out the rows that have a missing value.
func (b *Block) dropIncomplete() {
	kept := 0
	for i, line := range b.Lines {
		if row := b.Row(i); !slices.ContainsFunc(row, math.IsNaN) {
			copy(b.Row(kept), row)
			b.Lines[kept] = line
			kept++
		}
	}
	b.dropped, b.Lines, b.filled = b.Rows()-kept, b.Lines[:kept], kept
}

// census counts a field's numbers and labels, and has the line of the first of each.
type census struct {
	numbers, labels       int
	numberLine, labelLine int
	firstCode             int
}

func (c *census) merge(later census) {
	if c.numbers == 0 {
		c.numberLine = later.numberLine
	}
	if c.labels == 0 {
		c.labelLine, c.firstCode = later.labelLine, later.firstCode
	}
	c.numbers, c.labels = c.numbers+later.numbers, c.labels+later.labels
}

// takeCensus also turns yes and no into 1 and 0, in the fields that must hold numbers.
func (b *Block) takeCensus(fields []cell.Field) {
	if b.Rows() == 0 || !b.Reader.GaveNaN {
		b.census = b.census[:0]
		return
	}
	b.census = slices.Grow(b.census[:0], b.width)[:b.width]
	for k := range fields {
		var c census
		var flags []string
		if f := &fields[k]; f.Kind == cell.Number && f.Met != nil {
			flags, _ = f.Met.Entries()
		}
		for i, line := range b.Lines {
			value := &b.Values[i*b.width+k]
			if !math.IsNaN(*value) {
				c.merge(census{numbers: 1, numberLine: int(line)})
			} else if code, isLabel := cell.CodeOf(*value); isLabel {
				c.merge(census{labels: 1, labelLine: int(line), firstCode: code})
				if flags != nil {
					*value, _ = cell.YesNo(flags[code])
				}
			}
		}
		b.census[k] = c
	}
}

// check refuses a field that mixes numbers and labels, or whose labels are all measurements in a form that is not read.
func (c census) check(origin *source.Origin, f *cell.Field) error {
	if c.labels == 0 || f.Kind != cell.Number && f.Kind != cell.Detected {
		return nil
	}
	labels, _ := f.Met.Entries()
	first := []byte(labels[c.firstCode])
	isLabel := func(label string) bool { return cell.WhyNoLabel([]byte(label)) == nil }
	switch {
	case c.numbers == 0 && slices.ContainsFunc(labels, isLabel):
		return nil
	case c.numbers == 0 || c.numbers >= c.labels || !isLabel(string(first)):
		return cell.WhyNoNumber(f, first).About(origin, c.labelLine, f, first)
	}
	return origin.Fault(c.numberLine, "%s has a number among its labels", f.Title).
		WithFix("correct the cell, recode it at the site, or list the column's levels under categories")
}
