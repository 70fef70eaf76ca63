package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// table prints a Markdown table row by row, since a row may take minutes.
type table struct{ b *bench }

func (b *bench) table(title string, header ...string) table {
	fmt.Fprintf(b.out, "### %s\n\n| %s |\n%s|\n", title, strings.Join(header, " | "), strings.Repeat("|---", len(header)))
	return table{b}
}

func (t table) row(cells ...string) { fmt.Fprintf(t.b.out, "| %s |\n", strings.Join(cells, " | ")) }

func (t table) end() { fmt.Fprintln(t.b.out) }

// brief writes a number with two digits, or with all those before the point.
func brief(v float64) string {
	switch size := math.Abs(v); {
	case size >= 10:
		return fmt.Sprintf("%.0f", v)
	case size < 1e-3 && v != 0:
		return fmt.Sprintf("%.0e", v)
	}
	return fmt.Sprintf("%.2g", v)
}

func exactly(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func each[T any](values []T, write func(T) string) []string {
	cells := make([]string, len(values))
	for i, v := range values {
		cells[i] = write(v)
	}
	return cells
}

// tenths returns from/10, …, to/10.
func tenths(from, to int) (values []float64) {
	for k := from; k <= to; k++ {
		values = append(values, float64(k)/10)
	}
	return values
}

// grid is a table of one figure against two parameters.
type grid struct {
	title, down, across string
	rows, columns       []float64
	format              string
	// published is one of the paper's rows, which publishedAs names.
	published   []float64
	publishedAs string
	// cell returns NaN outside the method's conditions.
	cell func(row, column float64) (float64, error)
}

func (b *bench) grid(g grid) error {
	write := func(v float64) string {
		if math.IsNaN(v) {
			return "–"
		}
		return fmt.Sprintf(g.format, v)
	}
	columns := some(b, g.columns, 2)
	t := b.table(g.title, append([]string{g.down + ` \ ` + g.across}, each(columns, exactly)...)...)
	defer t.end()
	for _, row := range some(b, g.rows, 2) {
		cells := []string{exactly(row)}
		for _, column := range columns {
			value, err := g.cell(row, column)
			if err != nil {
				return err
			}
			cells = append(cells, write(value))
		}
		t.row(cells...)
	}
	t.row(append([]string{g.publishedAs}, each(some(b, g.published, 2), exactly)...)...)
	return nil
}

// beside sets a published figure beside ours.
func beside(ours string, published float64) string { return ours + " (" + brief(published) + ")" }
