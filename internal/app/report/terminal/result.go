package terminal

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

// WriteResult writes the answer as a table, and then the verdict.
func WriteResult(w io.Writer, r *result.Result) error {
	var text strings.Builder
	if r.Path != nil {
		writePath(&text, r.Path)
	}
	if r.Shape != nil && len(r.X) > maxRows {
		fmt.Fprintf(&text, "x is an image of %d × %d pixels; --image writes it\n\n", r.Shape[0], r.Shape[1])
	} else if len(r.X) > 0 {
		writeCoefficients(&text, r)
	}
	writeMultipliers(&text, r.Multipliers)
	WriteVerdict(&text, r)
	_, err := io.WriteString(w, text.String())
	return err
}

// WriteVerdict writes how the run ended, and what it cost.
func WriteVerdict(w io.Writer, r *result.Result) {
	fmt.Fprintf(w, "%s: %s\n", r.Status, safetext.Lines(r.Message))
	var measures []string
	measure := func(name, format string, value result.Number) {
		if value.Known() {
			measures = append(measures, name+" "+number(format, value))
		}
	}
	measure("objective", "%.10g", r.Objective)
	if r.ConstraintValue != 0 {
		measure("constraint value", "%.6g", r.ConstraintValue)
	}
	measure("residual", "%.1e", r.Residual)
	measure("constraint residual", "%.1e", r.ConstraintResidual)
	if measures != nil {
		fmt.Fprintf(w, "  %s\n", strings.Join(measures, ", "))
	}
	fmt.Fprintf(w, "  %s: %s, %s, %s, %s, %.2f s\n", r.Method, result.Plural(r.Cycles, "cycle"), result.Plural(r.Rounds, "round"),
		result.Plural(len(r.Sites), "site"), humanize.Bytes(uint64(r.Bytes)), r.Seconds)
	for _, warning := range r.Warnings {
		fmt.Fprintf(w, "  warning: %s\n", safetext.Line(warning))
	}
}

// WriteTable aligns the first column to the left and the others to the right.
func WriteTable(w io.Writer, rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for k, cell := range row {
			widths[k] = max(widths[k], utf8.RuneCountInString(safetext.Line(cell)))
		}
	}
	for _, row := range rows {
		line := fmt.Sprintf("%-*s", widths[0], safetext.Line(row[0]))
		for k, cell := range row[1:] {
			line += fmt.Sprintf("  %*s", widths[k+1], safetext.Line(cell))
		}
		fmt.Fprintln(w, strings.TrimRight(line, " "))
	}
}
