package table

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/cell"
)

// Format is what a site says of its own data. It is never sent. Empty fields are detected, or change nothing.
type Format struct {
	// Encoding is a name such as "utf-8" or "windows-1250".
	Encoding string
	// Separator is ",", ";", "|", "tab" or "space".
	Separator string
	// Decimal is "." or ",".
	Decimal string
	// Sheet names a workbook's sheet.
	Sheet string
	// Rename maps the file's names of columns to the study's, which all else uses.
	Rename map[string]string
	// Recode maps, for each column, the file's labels to the study's.
	Recode        map[string]map[string]string
	MissingValues Codes
	// Database, unless it is nil, holds the rows in place of a file.
	Database *Database
}

// Database is a query whose answer is a site's rows.
type Database struct {
	// URL is postgres://… or sqlite:FILE. It may hold a password, and ${NAME} for a variable of the environment.
	URL   string
	Query string
	// Folder is where a relative FILE starts.
	Folder string
}

// File returns the path of the file that a URL names, if it is SQLite's.
func (d *Database) File(url string) (path string, isFile bool) {
	path, isFile = strings.CutPrefix(url, "sqlite:")
	path = strings.TrimPrefix(path, "//")
	if !filepath.IsAbs(path) && !strings.HasPrefix(path, "${") {
		path = filepath.Join(d.Folder, path)
	}
	return path, isFile
}

// IsPostgres reports whether a URL names a PostgreSQL server.
func IsPostgres(url string) bool {
	return strings.HasPrefix(url, "postgres://") || strings.HasPrefix(url, "postgresql://")
}

// Codes maps a column to its further codes for a missing value. Those of [EveryColumn] apply to all.
type Codes map[string][]string

// EveryColumn is the key of the codes that are given as one list.
const EveryColumn = ""

// Mark returns the decimal mark, or [cell.NoMark].
func (f Format) Mark() byte { return cmp.Or(f.Decimal, string(cell.NoMark))[0] }

// Renamer has the study's names under the keys of the file's.
type Renamer map[string]string

// Renamer returns Rename, ready for use.
func (f Format) Renamer() Renamer {
	r := Renamer{}
	for from, to := range f.Rename {
		r[cell.NameKey(from)] = to
	}
	return r
}

// Apply returns the names as the study has them.
func (r Renamer) Apply(names [][]byte) [][]byte {
	if len(r) == 0 {
		return names
	}
	names = slices.Clone(names)
	for j, name := range names {
		if to, found := cell.LookUp(r, name); found {
			names[j] = []byte(to)
		}
	}
	return names
}

// Search tells a format that must find its header what to look for.
type Search struct {
	// Names are the columns that will be used. Optional are those among them that may be absent.
	Names, Optional []string
	// Columns names the columns of a file that has no header.
	Columns []string
}

// Keys numbers the keys of the names.
func (s Search) Keys() map[string]int {
	keys := map[string]int{}
	for _, name := range s.Names {
		if _, known := keys[cell.NameKey(name)]; !known {
			keys[cell.NameKey(name)] = len(keys)
		}
	}
	return keys
}

// ColumnsLessOptional leaves the optional names out of Columns, if that makes them as many as the file's.
func (s Search) ColumnsLessOptional(width int) []string {
	fewer := slices.DeleteFunc(slices.Clone(s.Columns), func(name string) bool {
		return slices.ContainsFunc(s.Optional, func(optional string) bool { return cell.SameName(name, optional) })
	})
	if len(fewer) == width {
		return fewer
	}
	return s.Columns
}
