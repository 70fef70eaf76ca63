package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/libsvm"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// Inspection says how data reads with no model at hand. It holds cells, so it is for the data's owner alone.
type Inspection struct {
	Reading  []string
	Warnings []*usererr.Error
	Rows     int
	// Columns is empty for a LIBSVM file.
	Columns []ColumnSummary
}

// ColumnSummary describes a column, as the site's rename, recode and missing_values leave it.
type ColumnSummary struct {
	Name string
	// Renamed is the file's name for it, if that is another.
	Renamed string
	// Numeric reports that every cell is a number or missing.
	Numeric bool
	// Levels are the first few distinct cells that are not numbers.
	Levels  []string
	Missing int
	// Changes are what recode and missing_values did.
	Changes []Change
}

// Change counts the cells that held one label and are read as another, which is empty for a missing value.
type Change struct {
	From, To string
	Rows     int
}

// Inspect reads all of the data and describes it. Of s it uses Columns, Format and MaxBytes.
func Inspect(path string, s Selection) (*Inspection, error) {
	origin := source.New(path, s.MaxBytes)
	search := table.Search{Names: s.Columns, Columns: s.Columns}
	format := s.Format
	s.Format.Rename = nil // it is applied later, to show its effect
	describe := func(from table.Source) (*Inspection, error) { return inspectColumns(origin, from, format) }
	if s.Format.Database != nil {
		return withColumns(origin, s.Format, search, describe)
	}
	return source.With(origin, func(file *source.File) (*Inspection, error) {
		if isLIBSVM(file, s.Format) {
			return inspectLIBSVM(file, s.Format)
		}
		from, err := openFile(file, s.Format, search)
		if err != nil {
			return nil, err
		}
		return describe(from)
	})
}

func inspectLIBSVM(file *source.File, format Format) (*Inspection, error) {
	if _, err := split.Decode(file, format.Encoding); err != nil {
		return nil, err
	}
	rows, err := libsvm.Read(file, libsvm.Model{Label: Selection{}.targetField(), Gaps: table.Keep, Mark: format.Mark()})
	if err != nil {
		return nil, err
	}
	file.Note(fmt.Sprintf("%s, %d entries", source.CountOf(rows.Features, "feature"), rows.Matrix.Stored()))
	return &Inspection{Reading: file.Reading, Rows: rows.Matrix.Rows}, nil
}

func inspectColumns(origin *source.Origin, from table.Source, format Format) (*Inspection, error) {
	const mostLabels = 64 // beside those that the site lists
	header := from.Header()
	written := header.Names
	header.Names = format.Renamer().Apply(written)
	planner := table.NewPlanner(origin, header, nil, format, nil, table.Keep)
	listed := 0
	for _, labels := range format.Recode {
		listed += len(labels)
	}
	for j := range header.Names {
		name := cmp.Or(cell.Tidy(textenc.String(header.Names[j])), fmt.Sprintf("(column %d)", j+1))
		planner.Use(j, cell.Field{Kind: cell.Surveyed, Name: name, Met: &cell.Dictionary{Most: mostLabels + listed}})
	}
	p, err := planner.Plan()
	if err != nil {
		return nil, err
	}
	counts := &survey{labels: make([][]int, len(p.Fields)), missing: make([]int, len(p.Fields))}
	c, err := table.Collect(origin, from, p, counts)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(format.Rename)) {
		own := table.Format{Rename: map[string]string{name: ""}}.Renamer()
		if !slices.ContainsFunc(written, func(text []byte) bool { _, found := cell.LookUp(own, text); return found }) {
			_ = origin.Warn(0, "rename names a column that the data does not have").WithFix("correct the name").WithPrivate("it is %q", name)
		}
	}
	found := &Inspection{Reading: origin.Reading, Warnings: origin.Warnings, Rows: c.Rows}
	for k := range p.Fields {
		found.Columns = append(found.Columns, counts.summary(k, &p.Fields[k]))
		if !bytes.Equal(written[k], header.Names[k]) {
			found.Columns[k].Renamed = cell.Tidy(textenc.String(written[k]))
		}
	}
	return found, nil
}

// survey is a store that only counts each field's labels and missing cells.
type survey struct {
	mutex   sync.Mutex
	labels  [][]int
	missing []int
}

func (*survey) RowBytes() int { return 0 }
func (*survey) Open(int)      {}

func (*survey) OpenStage(int) table.Stage { return nil }

func (s *survey) Put(b *table.Block, _ int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for i := range b.Rows() {
		for k, value := range b.Row(i) {
			if code, isLabel := cell.CodeOf(value); isLabel {
				s.labels[k] = append(s.labels[k], make([]int, max(0, code+1-len(s.labels[k])))...)
				s.labels[k][code]++
			} else if math.IsNaN(value) {
				s.missing[k]++
			}
		}
	}
}

func (s *survey) summary(k int, f *cell.Field) ColumnSummary {
	const mostLevels = 6
	c := ColumnSummary{Name: f.Name, Numeric: true, Missing: s.missing[k]}
	labels, _ := f.Met.Entries()
	for code, count := range s.labels[k][:min(len(labels), len(s.labels[k]))] {
		label := labels[code]
		if from, to, changed := strings.Cut(label, cell.RecodedAs); changed {
			if _, isCode := f.Missing.Find(to); isCode || cell.IsMissing([]byte(to)) {
				to = ""
				c.Missing += count
			}
			c.Changes, label = append(c.Changes, Change{from, to, count}), to
		}
		if label == "" || cell.IsNumber([]byte(label)) {
			continue
		}
		c.Numeric = false
		if len(c.Levels) < mostLevels && !slices.ContainsFunc(c.Levels, func(level string) bool { return SameName(level, label) }) {
			c.Levels = append(c.Levels, label)
		}
	}
	return c
}
