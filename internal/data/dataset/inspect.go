package dataset

import (
	"fmt"
	"slices"
)

// Inspection says how a file reads with no model at hand. It holds cells, so it is for the file's owner alone.
type Inspection struct {
	Reading []string
	Rows    int
	// Columns is empty for a LIBSVM file.
	Columns []ColumnSummary
}

// ColumnSummary describes a column.
type ColumnSummary struct {
	Name string
	// Numeric reports that every cell is a number or missing.
	Numeric bool
	// Levels are the first few distinct cells that are not numbers.
	Levels  []string
	Missing int
}

// Inspect reads a whole file and describes it. Of s it uses Columns, Format and MaxBytes.
func Inspect(path string, s Selection) (*Inspection, error) {
	s = Selection{Columns: s.Columns, Format: s.Format, MaxBytes: s.MaxBytes}
	return withSource(path, s.MaxBytes, func(src *source) (*Inspection, error) { return inspect(src, s) })
}

func inspect(src *source, s Selection) (*Inspection, error) {
	probe := *src
	if text, err := probe.decode(s.Format.Encoding); err == nil && isLIBSVM(text) {
		return inspectLIBSVM(src, s)
	}
	return inspectTable(src, s)
}

func inspectLIBSVM(src *source, s Selection) (*Inspection, error) {
	rows, err := readLIBSVM(src, s, gapsKeep)
	if err != nil {
		return nil, err
	}
	count, _ := rows.Matrix.Dims()
	src.note(fmt.Sprintf("%s, %d entries", countOf(rows.FeatureCount, "feature"), rows.Matrix.Stored()))
	return &Inspection{Reading: src.reading, Rows: count}, nil
}

func inspectTable(src *source, s Selection) (*Inspection, error) {
	t, err := openTable(src, s.Format, Selection{Features: s.Columns}.wanted(), len(s.Columns))
	if err != nil {
		return nil, err
	}
	switch {
	case s.Columns != nil:
		if err := t.nameColumns(s, len(s.Columns)); err != nil {
			return nil, err
		}
	case t.header.index >= 0:
		t.startBelowHeader()
	default:
		t.startAt(t.firstData(), make([][]byte, t.width))
	}
	found := &Inspection{}
	for j, name := range t.header.names {
		summary := ColumnSummary{Name: tidyName(cellText(name)), Numeric: true}
		if summary.Name == "" {
			summary.Name = fmt.Sprintf("(column %d)", j+1)
		}
		found.Columns = append(found.Columns, summary)
	}
	var marks decimalEvidence
	err = t.eachRecord(func(cells [][]byte, line func() int) error {
		if t.isComment(cells) {
			return nil
		}
		if !t.fits(cells) {
			return t.misfit(line(), len(cells))
		}
		found.Rows++
		for j := range min(len(cells), len(found.Columns)) {
			if found.Columns[j].add(cells[j]); found.Rows <= sampleRecords {
				marks.add(cells[j])
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if t.mark == ',' || t.mark == noMark && marks.mark() == ',' {
		t.note("decimal commas")
	}
	found.Reading = t.reading
	return found, nil
}

func (c *ColumnSummary) add(cell []byte) {
	const mostLevels = 6
	switch {
	case isNumber(cell):
	case isMissing(cell):
		c.Missing++
	case len(c.Levels) < mostLevels:
		c.Numeric = false
		text := tidyName(cellText(cell))
		if !slices.ContainsFunc(c.Levels, func(level string) bool { return SameName(level, text) }) {
			c.Levels = append(c.Levels, text)
		}
	}
}
