package terminal

import (
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

const (
	// A table of more than maxRows variables shows only the first shownRows that are not 0.
	maxRows   = 200
	shownRows = 40
)

func writeCoefficients(w io.Writer, r *result.Result) {
	header := []string{"variable", "value"}
	if r.Average != nil {
		header = append(header, "average")
	}
	if r.StandardErrors != nil {
		header = append(header, "std. error", r.Test, "p")
		if r.Ratio != "" {
			header = append(header, r.Ratio)
		}
		header = append(header, "95% from", "to")
	}
	rows, nonZero, long := [][]string{header}, 0, len(r.X) > maxRows
	for j, value := range r.X {
		if value != 0 {
			nonZero++
		}
		if !long || value != 0 && nonZero <= shownRows {
			rows = append(rows, coefficientRow(r, r.Coefficient(j)))
		}
	}
	WriteTable(w, rows)
	if long {
		fmt.Fprintf(w, "%d of %s are not 0, and %d of those are shown; --json and --out have all\n",
			nonZero, result.Plural(len(r.X), "variable"), len(rows)-1)
	}
	fmt.Fprintln(w)
	writeFit(w, r)
}

func coefficientRow(r *result.Result, c result.Coefficient) []string {
	row := []string{c.Name, number("%.8g", c.Value)}
	if r.Average != nil {
		row = append(row, number("%.8g", c.Average))
	}
	if r.StandardErrors != nil {
		p := number("%.3g", c.P)
		if c.P < 1e-15 {
			p = "<1e-15"
		}
		row = append(row, number("%.5g", c.StandardError), number("%.2f", c.Z), p)
		if r.Ratio != "" {
			c = c.AsRatio()
			row = append(row, number("%.4g", c.Value))
		}
		row = append(row, number("%.5g", c.Low), number("%.5g", c.High))
	}
	return row
}

// writeFit writes what the coefficients are to be read with.
func writeFit(w io.Writer, r *result.Result) {
	var lines, counts, measures []string
	if levels := r.ReferenceLevels(); levels != nil {
		lines = append(lines, "reference levels: "+safetext.Line(strings.Join(levels, ", ")))
	}
	if r.Fit != nil {
		for _, m := range r.Fit.Measures() {
			if m.Count {
				counts = append(counts, m.Label+" "+humanize.Commaf(float64(m.Value)))
			} else {
				measures = append(measures, m.Label+" "+number("%.6g", m.Value))
			}
		}
		lines = append(lines, strings.Join(counts, ", ")+"; "+r.Errors+" standard errors")
	}
	if measures != nil {
		lines = append(lines, strings.Join(measures, ", "))
	}
	if lines != nil {
		fmt.Fprintf(w, "%s\n\n", strings.Join(lines, "\n"))
	}
}
