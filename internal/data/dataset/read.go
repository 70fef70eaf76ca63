package dataset

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/libsvm"
	"github.com/ringsolve/ringsolve/internal/data/parquet"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/stata"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/data/xlsx"
)

// ReadRows reads a site's rows for a model. No error or warning holds a cell, except in its Private part.
func ReadRows(path string, s Selection) (*Rows, error) {
	if s.DropMissing {
		return readRows(path, s, table.Drop)
	}
	return readRows(path, s, table.Refuse)
}

// ReadNewRows reads rows to predict. It keeps every row, with NaN for a missing cell.
// Target is nil if the file has none.
func ReadNewRows(path string, s Selection) (*Rows, error) { return readRows(path, s, table.Keep) }

func readRows(path string, s Selection, gaps table.Gaps) (rows *Rows, err error) {
	origin, target := source.New(path, s.MaxBytes), s.targetField()
	if s.Target == "" && s.Features == nil {
		rows, err = readSparse(origin, s, target, gaps)
	} else {
		rows, err = withColumns(origin, s.Format, s.search(gaps), func(from table.Source) (*Rows, error) {
			return readDense(origin, from, s, target, gaps)
		})
	}
	if err != nil {
		return nil, err
	}
	switch count, _ := rows.Matrix.Dims(); {
	case count == 0 && rows.Dropped > 0:
		return nil, origin.Fault(0, "no rows are left: every row has a missing value in a column that the model uses").
			WithFix("leave out the column that this site lacks, or the site")
	case count == 0:
		return nil, table.NoRows(origin)
	case s.TargetKind == TargetBinary:
		name := cmp.Or(s.Target, "label")
		counts, err := table.SettleClasses(origin, name, rows.Target)
		if err != nil {
			return nil, err
		}
		rows.noteRarest(name, counts)
		met, values := target.Met.Entries()
		target.Labels.WarnOfClasses(origin, target.Title, met, values)
	}
	rows.Reading, rows.Warnings = origin.Reading, origin.Warnings
	return rows, nil
}

func (s Selection) targetField() cell.Field {
	const mostLabels = 1 << 10 // enough for a warning
	f := cell.Field{Kind: cell.Number, Name: s.Target, Title: table.Title(s.Target), Advice: "correct the cell, or list it under missing_values"}
	if s.Target == "" {
		f.Title = "the label"
	}
	switch s.TargetKind {
	case TargetCount:
		f.Kind = cell.Count
	case TargetBinary:
		f.Kind, f.Labels, f.Met = cell.Class, cell.NewClasses(s.Positive, s.Negative), &cell.Dictionary{Most: mostLabels}
	}
	return f
}

// search lists the column names that s mentions. Rows to predict need no target.
func (s Selection) search(gaps table.Gaps) table.Search {
	search := table.Search{Names: slices.Concat(s.Features, slices.Sorted(maps.Keys(s.Categories))), Columns: s.Columns}
	if s.Target != "" {
		search.Names = append(search.Names, s.Target)
		if gaps == table.Keep {
			search.Optional = []string{s.Target}
		}
	}
	return search
}

func readSparse(origin *source.Origin, s Selection, label cell.Field, gaps table.Gaps) (*Rows, error) {
	needsTarget := origin.Fault(0, "the model names no target, and this is not a LIBSVM file").
		WithFix("add target: with the column to explain, and list any features by name")
	if s.Format.Database != nil {
		return nil, needsTarget
	}
	return source.With(origin, func(file *source.File) (*Rows, error) {
		if file.StartsWith(xlsx.Magic) || file.StartsWith(stata.Magic) || parquet.Is(file) {
			return nil, needsTarget
		}
		text, err := split.Decode(file, s.Format.Encoding)
		if err != nil {
			return nil, err
		}
		if !libsvm.Is(text) {
			return nil, needsTarget
		}
		missing := cell.NewCodes(slices.Concat(s.MissingValues[table.EveryColumn], s.Format.MissingValues[table.EveryColumn]))
		read, err := libsvm.Read(file, libsvm.Model{
			Label: label, Features: s.FeatureCount, Intercept: s.Intercept, Gaps: gaps, Missing: missing, Mark: s.Format.Mark(),
		})
		if err != nil {
			return nil, err
		}
		rows := &Rows{FeatureCount: read.Features, Matrix: read.Matrix, Dropped: read.Dropped}
		if slices.ContainsFunc(read.Labels, func(b float64) bool { return !math.IsNaN(b) }) {
			rows.Target = read.Labels
		}
		return rows, nil
	})
}

func (r *Rows) noteRarest(column string, counts []int) {
	for _, count := range counts {
		if count > 0 && (r.RarestColumn == "" || count < r.RarestCount) {
			r.RarestColumn, r.RarestCount = column, count
		}
	}
}
