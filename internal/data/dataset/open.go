package dataset

import (
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/database"
	"github.com/ringsolve/ringsolve/internal/data/delimited"
	"github.com/ringsolve/ringsolve/internal/data/libsvm"
	"github.com/ringsolve/ringsolve/internal/data/parquet"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/stata"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/data/xlsx"
)

// withColumns opens a file or a database, whatever its format, for as long as read runs.
func withColumns[T any](origin *source.Origin, format Format, search table.Search, read func(table.Source) (T, error)) (none T, err error) {
	if format.Database != nil {
		query, err := database.Open(origin, format)
		if err != nil {
			return none, err
		}
		defer query.Close()
		return read(query)
	}
	return source.With(origin, func(file *source.File) (T, error) {
		columns, err := openFile(file, format, search)
		if err != nil {
			return none, err
		}
		return read(columns)
	})
}

func openFile(file *source.File, format Format, search table.Search) (table.Source, error) {
	switch {
	case parquet.Is(file):
		return parquet.Open(file, format)
	case file.StartsWith(stata.Magic):
		return stata.Open(file, format)
	}
	t, err := openText(file, format, search)
	if err != nil {
		return nil, err
	}
	return t, t.NameColumns(search)
}

// openText opens the formats whose header must be found.
func openText(file *source.File, format Format, search table.Search) (*delimited.Table, error) {
	if file.StartsWith(xlsx.Magic) {
		return xlsx.Open(file, format, search)
	}
	return delimited.Open(file, format, search)
}

// isLIBSVM leaves the file as it was, so that it can still be opened as a table.
func isLIBSVM(file *source.File, format Format) bool {
	probe := *file
	probe.Origin = source.New(file.Path, file.Limit)
	text, err := split.Decode(&probe, format.Encoding)
	return err == nil && libsvm.Is(text)
}

// ReadTable reads typed columns. No error or warning holds a cell, except in its Private part.
func ReadTable(path string, r table.Request) (*table.Table, error) {
	origin := source.New(path, r.MaxBytes)
	return withColumns(origin, r.Format, r.Search(), func(from table.Source) (*table.Table, error) { return table.Read(origin, from, r) })
}

// SameName reports whether two column names or labels match, whatever their letter case and stray spaces.
func SameName(a, b string) bool { return cell.SameName(a, b) }

// NameKey is equal for the spellings of a name that look alike on a screen.
func NameKey(name string) string { return cell.NameKey(name) }
