package cli

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/ringsolve/ringsolve/internal/app/report/terminal"
	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

func writeReading(w io.Writer, path, rows string, reading []string) {
	fmt.Fprintf(w, "%s: %s\n", safetext.Line(path), rows)
	for _, line := range reading {
		fmt.Fprintf(w, "  %s\n", safetext.Line(line))
	}
	fmt.Fprintln(w)
}

func writeColumns(w io.Writer, columns []dataset.ColumnSummary) {
	lines := [][]string{{"column", "missing", "holds"}}
	for _, column := range columns {
		holds := "numbers"
		if !column.Numeric {
			holds = "text: " + strings.Join(column.Levels, ", ")
		}
		lines = append(lines, []string{column.Name, strconv.Itoa(column.Missing), holds})
	}
	if len(columns) > 0 {
		terminal.WriteTable(w, lines)
	}
}

// writeChanges shows the effect of the site's rename, recode and missing_values.
func writeChanges(w io.Writer, columns []dataset.ColumnSummary) {
	var lines []string
	for _, column := range columns {
		if column.Renamed != "" {
			lines = append(lines, fmt.Sprintf("%s is the file's %s", column.Name, column.Renamed))
		}
		for _, c := range column.Changes {
			lines = append(lines, fmt.Sprintf("%s: %q is read as %s, in %s", column.Name, c.From, cmp.Or(c.To, "missing"), result.Plural(c.Rows, "row")))
		}
	}
	if lines != nil {
		fmt.Fprintln(w, "\nthe site's changes")
	}
	for _, line := range lines {
		fmt.Fprintf(w, "  %s\n", safetext.Line(line))
	}
}

// writeWarnings is for the data's owner, so it shows the cells.
func writeWarnings(w io.Writer, warnings []*usererr.Error) {
	for _, warning := range warnings {
		_ = withPrivateDetail(warning) // it is changed in place
		fmt.Fprintf(w, "warning: %s\n", safetext.Line(warning.OnOneLine()))
	}
}
