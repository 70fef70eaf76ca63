package terminal

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/model/describe"
)

// WriteDescription writes a study's first table: a line for each column, and one for each level.
func WriteDescription(w io.Writer, d *result.Description) {
	rows := 0
	for _, site := range d.Sites {
		rows += site.Rows
	}
	title := fmt.Sprintf("%s: %s at %s", d.Name, result.Plural(rows, "row"), result.Plural(len(d.Sites), "site"))
	if d.Subset != "" {
		title += ", where " + d.Subset
	}
	fmt.Fprintf(w, "%s\n\n", safetext.Line(title))
	table := firstTable{least: d.MinCellRows, lines: [][]string{{"column", "rows", "share", "missing", "mean", "sd"}}}
	for _, s := range d.Columns {
		table.add(s)
	}
	WriteTable(w, table.lines)
	if table.hides {
		fmt.Fprintf(w, "\nCounts below %d are hidden, as a site's policy.min_cell_rows asks.\n", d.MinCellRows)
	}
	for _, warning := range d.Warnings {
		fmt.Fprintf(w, "warning: %s\n", safetext.Line(warning))
	}
}

type firstTable struct {
	lines [][]string
	least int
	hides bool
}

func (t *firstTable) add(s describe.Summary) {
	t.lines = append(t.lines, []string{s.Name, t.count(s.Rows), "", t.count(s.Missing), moment(s.Mean), moment(s.Deviation)})
	level := func(name string, count float64) {
		share := ""
		if percent := 100 * count / s.Rows; !math.IsNaN(percent) {
			share = fmt.Sprintf("%.1f%%", percent)
		}
		t.lines = append(t.lines, []string{"  " + name, t.count(count), share})
	}
	for k, name := range s.Levels {
		level(name, s.Counts[k])
	}
	if s.Other != 0 {
		level("(other labels)", s.Other)
	}
}

func (t *firstTable) count(count float64) string {
	if math.IsNaN(count) {
		t.hides = true
		return "<" + strconv.Itoa(t.least)
	}
	return strconv.Itoa(int(count))
}

// moment shows four digits, or all that stand before the point.
func moment(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return ""
	case size >= 1e3 && size < 1e12:
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return fmt.Sprintf("%#.4g", value)
}
