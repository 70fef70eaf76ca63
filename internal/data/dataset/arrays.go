package dataset

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// ReadMatrix reads a finite matrix from delimited text, a workbook, Matrix Market or npy.
func ReadMatrix(path string) (matrix.Matrix, error) {
	return withSource(path, 0, func(s *source) (matrix.Matrix, error) { return readArray(s, kindNumber) })
}

// ReadVector reads one row or one column of numbers, which may be infinite, or an image's values.
func ReadVector(path string) ([]float64, error) {
	return withSource(path, 0, func(s *source) ([]float64, error) {
		if isImage(s) {
			picture, err := readImage(s)
			return picture.values, err
		}
		a, err := readArray(s, kindBound)
		if err != nil {
			return nil, err
		}
		rows, cols := a.Dims()
		if rows > 1 && cols > 1 {
			return nil, s.fault(0, "a vector must be one row or one column, and this is %d × %d", rows, cols).
				WithFix("keep one column; if the commas in it are decimal marks, replace them by points")
		}
		values := make([]float64, rows*cols)
		for i := range rows {
			for j := range cols {
				values[i*cols+j] = a.At(i, j)
			}
		}
		return values, nil
	})
}

func readArray(s *source, kind fieldKind) (matrix.Matrix, error) {
	read := readGrid
	switch {
	case s.startsWith(npyMagic):
		read = readNpy
	case isMarket(s):
		read = readMarket
	}
	a, err := read(s, kind)
	if err != nil {
		return nil, err
	}
	if rows, cols := a.Dims(); rows == 0 || cols == 0 {
		return nil, s.fault(0, "the file holds no numbers").WithFix("export the data again")
	}
	return a, nil
}

var missingEntry = &complaint{"has a missing value or NaN", "give every entry a number"}

// checkEntry is for formats that store floats.
func checkEntry(value float64, kind fieldKind) *complaint {
	switch {
	case math.IsNaN(value):
		return missingEntry
	case math.IsInf(value, 0) && kind != kindBound:
		return infinite
	}
	return nil
}

// readGrid reads a table of numbers, passing over titles, a header and an unnamed index column.
func readGrid(s *source, kind fieldKind) (matrix.Matrix, error) {
	t, err := openTable(s, Format{}, nil, 0)
	if err == nil && t.width == 1 && slices.ContainsFunc(t.records[t.body:], hasBareComma) {
		t, err = openTable(s, Format{Separator: ","}, nil, 0) // uneven rows must not pass for decimal commas
	}
	if err != nil {
		return nil, err
	}
	t.pointMayGroup = false // a matrix has no format to settle it, and comes from a program
	first := t.firstData()
	if first == t.body && first < len(t.records) && t.records[first].words == 0 && t.isNumbering(first) {
		first++
	}
	if t.mayNumberColumns(first) {
		return nil, t.fault(t.records[first].start.line, "the first row counts 0, 1, … and may be the header that pandas writes").
			WithFix("save the file with header=False, or write that row with decimal points if it is data")
	}
	width := 0
	for _, r := range t.records[first:] {
		if len(r.cells) == t.width {
			width = max(width, r.extent())
		}
	}
	if width == 0 {
		return &matrix.Dense{}, nil
	}
	t.startAt(first, slices.Repeat([][]byte{{'x'}}, width))
	p := newPlan(width)
	for j := int(oneIf(t.hasIndex(first, width))); j < width; j++ {
		p.use(j, field{kind: kind, title: fmt.Sprintf("column %d", j+1), advice: "correct the cell"})
	}
	d := &denseReader{table: t, plan: p, gapFault: missingEntry}
	err = d.read()
	return d.out, err
}

// mayNumberColumns recognises a first line of 0,1,2 above rows in which every number has decimals.
func (t *table) mayNumberColumns(first int) bool {
	const fewestCells = 12
	if first > 0 || t.width < 2 || t.width*(len(t.records)-1) < fewestCells {
		return false
	}
	for j, cell := range t.records[0].cells {
		if string(cell) != strconv.Itoa(j) {
			return false
		}
	}
	isWhole := func(cell []byte) bool { return !bytes.ContainsAny(cell, ".,e") }
	return !slices.ContainsFunc(t.records[1:], func(r record) bool { return slices.ContainsFunc(r.cells, isWhole) })
}

func hasBareComma(r record) bool { return !r.startsQuoted && bytes.IndexByte(r.cells[0], ',') >= 0 }

// hasIndex reports whether the record above the first row names every column but the first.
func (t *table) hasIndex(first, width int) bool {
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
