package dataset

import (
	"math"
	"slices"
)

// ReadRows reads a site's rows for a model. No error holds a cell, except in its Private part.
func ReadRows(path string, s Selection) (*Rows, error) {
	return withSource(path, s.MaxBytes, func(src *source) (*Rows, error) { return readRows(src, s, s.gaps()) })
}

// ReadNewRows reads rows to predict. It keeps every row, with NaN for a missing cell.
// Target is nil if the file has none.
func ReadNewRows(path string, s Selection) (*Rows, error) {
	return withSource(path, s.MaxBytes, func(src *source) (*Rows, error) { return readRows(src, s, gapsKeep) })
}

// gapRule says what becomes of a row with a missing cell.
type gapRule uint8

const (
	gapsFail gapRule = iota
	gapsDrop
	gapsKeep // as NaN
)

func (s Selection) gaps() gapRule {
	if s.DropMissing {
		return gapsDrop
	}
	return gapsFail
}

func readRows(src *source, s Selection, gaps gapRule) (*Rows, error) {
	read := readTableRows
	if s.Target == "" && s.Features == nil {
		read = readLIBSVM
	}
	rows, err := read(src, s, gaps)
	if err != nil {
		return nil, err
	}
	switch count, _ := rows.Matrix.Dims(); {
	case count == 0 && rows.Dropped > 0:
		return nil, src.fault(0, "no rows are left: every row has a missing value in a column that the model uses").
			WithFix("leave out the column that this site lacks, or the site")
	case count == 0:
		return nil, src.fault(0, "the file has no rows of data").WithFix("export the data again, or leave the site out")
	case s.TargetKind == TargetBinary:
		if err := rows.settleClasses(src, s.Target); err != nil {
			return nil, err
		}
	}
	rows.Reading = src.reading
	return rows, nil
}

func readTableRows(src *source, s Selection, gaps gapRule) (*Rows, error) {
	wanted := s.wanted()
	t, err := openTable(src, s.Format, wanted, len(s.Columns))
	if err != nil {
		return nil, err
	}
	needTarget, needed := gaps != gapsKeep, len(wanted)
	if !needTarget {
		needed = len(s.Features)
		s.Columns = t.columnsLessTarget(s)
	}
	if err := t.nameColumns(s, needed); err != nil {
		return nil, err
	}
	p, err := t.plan(s, needTarget)
	if err != nil {
		return nil, err
	}
	if err := t.refuseUnits(p); err != nil {
		return nil, err
	}
	d := &denseReader{table: t, plan: p, gaps: gaps, gapFault: missingCell, intercept: s.Intercept}
	if err := d.read(); err != nil {
		return nil, err
	}
	rows := &Rows{Features: []string{}, Matrix: d.out, Dropped: d.dropped}
	if p.hasTarget {
		rows.Target = d.target
	}
	for k, f := range p.features() {
		rows.Features = append(rows.Features, f.name)
		rows.noteRarest(f.name, d.levelCounts[k])
	}
	return rows, nil
}

// columnsLessTarget leaves the target out of the names for a file with no header that is one column short.
func (t *table) columnsLessTarget(s Selection) []string {
	if t.width != len(s.Columns)-1 {
		return s.Columns
	}
	return slices.DeleteFunc(slices.Clone(s.Columns), func(name string) bool { return SameName(name, s.Target) })
}

func (r *Rows) noteRarest(column string, counts []int) {
	for _, count := range counts {
		if count > 0 && (r.RarestColumn == "" || count < r.RarestCount) {
			r.RarestColumn, r.RarestCount = column, count
		}
	}
}

// settleClasses turns a target's -1 into 0, and counts the classes.
func (r *Rows) settleClasses(src *source, name string) error {
	var counts [3]int
	for i, class := range r.Target {
		if !math.IsNaN(class) {
			counts[int(class)+1]++
			r.Target[i] = max(class, 0)
		}
	}
	if name == "" {
		name = "label"
	}
	if counts[0] > 0 && counts[1] > 0 {
		return src.fault(0, "the target %q has both 0 and -1, so it is not clear which classes are meant", name).
			WithFix("set positive: 1 in the model if both are the other class, or leave the cells of an unknown class empty")
	}
	r.noteRarest(name, counts[:])
	return nil
}
