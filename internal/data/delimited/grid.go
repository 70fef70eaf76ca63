package delimited

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// MayBeUneven reports whether a single column with decimal commas might be uneven rows between commas.
func (t *Table) MayBeUneven() bool {
	return t.width == 1 && slices.ContainsFunc(t.records[t.body:], hasBareComma)
}

// PlanGrid takes the table for a matrix, passing over titles, a header and an unnamed index column.
// The plan has no fields if there are no numbers.
func (t *Table) PlanGrid(kind cell.Kind) (*table.Plan, error) {
	t.pointMayGroup = false // a matrix has no format to settle it, and comes from a program
	first := t.firstData()
	if first == t.body && first < len(t.records) && t.records[first].words == 0 && t.isNumbering(first) {
		first++
	}
	if t.mayNumberColumns(first) {
		return nil, t.Fault(t.records[first].start.Line, "the first row counts 0, 1, … and may be the header that pandas writes").
			WithFix("save the file with header=False, or write that row with decimal points if it is data")
	}
	width := 0
	for _, r := range t.records[first:] {
		if len(r.cells) == t.width {
			width = max(width, r.extent())
		}
	}
	t.startAt(first, slices.Repeat([][]byte{{'x'}}, width))
	p := table.NewPlan(width, table.Refuse)
	p.IsMatrix = true
	for j := range width {
		if j > 0 || !t.hasIndex(first, width) {
			p.Use(j, cell.Field{Kind: kind, Title: fmt.Sprintf("column %d", j+1), Advice: "correct the cell", Gap: cell.MissingEntry})
		}
	}
	return p, nil
}

// mayNumberColumns recognises a first line of 0,1,2 above rows in which every number has decimals.
func (t *Table) mayNumberColumns(first int) bool {
	const fewestCells = 12
	if first > 0 || t.width < 2 || t.width*(len(t.records)-1) < fewestCells {
		return false
	}
	for j, written := range t.records[0].cells {
		if string(written) != strconv.Itoa(j) {
			return false
		}
	}
	isWhole := func(written []byte) bool { return !bytes.ContainsAny(written, ".,e") }
	return !slices.ContainsFunc(t.records[1:], func(r record) bool { return slices.ContainsFunc(r.cells, isWhole) })
}

func hasBareComma(r record) bool { return !r.startsQuoted && bytes.IndexByte(r.cells[0], ',') >= 0 }

// hasIndex reports whether the record above the first row names every column but the first.
func (t *Table) hasIndex(first, width int) bool {
	if first == 0 || width < 2 {
		return false
	}
	names, row := t.namesIn(first-1), t.records[first]
	if len(t.records[first-1].cells) != t.width && !row.startsQuoted && !row.isWord(0) {
		return false // it may be a title that happens to have one word fewer than a row has numbers
	}
	isEmpty := func(name []byte) bool { return len(name) == 0 }
	return len(names) == t.width && isEmpty(names[0]) && !slices.ContainsFunc(names[1:width], isEmpty)
}
