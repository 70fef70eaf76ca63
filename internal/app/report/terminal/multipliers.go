package terminal

import (
	"fmt"
	"io"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// writeMultipliers lists the public rows that have a price, unless they are too many to read.
func writeMultipliers(w io.Writer, all []result.Multipliers) {
	rows := [][]string{{"binding constraint", "row", "shadow price"}}
	for _, m := range all {
		name := m.Constraint
		if m.Line > 0 {
			name += fmt.Sprintf(" (line %d)", m.Line)
		}
		for i, price := range m.Values {
			if price != 0 {
				rows = append(rows, []string{name, strconv.Itoa(i + 1), fmt.Sprintf("%.6g", price)})
			}
		}
	}
	switch priced := len(rows) - 1; {
	case priced > maxRows:
		fmt.Fprintf(w, "%d rows of the constraints have a shadow price; --out writes them as multipliers\n\n", priced)
	case priced > 0:
		WriteTable(w, rows)
		fmt.Fprintln(w)
	}
}
