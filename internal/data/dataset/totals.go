package dataset

import (
	"math"
	"regexp"
	"slices"
)

// footerRows is how many of a table's last rows may be a spreadsheet's summary of the others.
const footerRows = 8

var totalLabel = regexp.MustCompile(`(?i)^((grand |sub-?)?totals?|total g[eé]n[eé]ral|totale|totaal|totalt|sum|summe|summa|suma|somme|gesamt|gesamtergebnis|` +
	`mean|average|avg|median|mittelwert|moyenne|итого|всего|合计|总计|合計|합계) ?(:|\(.*\):?)?$`)

// refuseTotals catches a spreadsheet's summary rows, which would pass for data
// where they have no label, or one in a column that the model does not read.
func (d *denseReader) refuseTotals() error {
	if d.out.Rows < 3 {
		return nil
	}
	var cells [][]byte
	for _, row := range d.tail {
		cells, _ = d.record(cells[:0], row.text, 0)
		j := slices.IndexFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
		if j < len(d.columns) && d.columns[j].kind == kindSkipped && totalLabel.MatchString(tidyName(cellText(cells[j]))) && d.isRare(j, cells[j]) {
			return d.fault(row.line, "the row is labelled as a total or an average of the others").WithFix("remove the summary rows at the end")
		}
	}
	if fromEnd := d.rowOfSums(); fromEnd > 0 {
		return d.fault(d.tail[len(d.tail)-fromEnd].line, "the row holds the sums of the rows above it").WithFix("remove the summary rows at the end")
	}
	return nil
}

// isRare tells a footer's label from a value of its column, such as "total" for a kind of surgery.
func (d *denseReader) isRare(j int, cell []byte) bool {
	inSample := len(d.records) < sampleRecords
	return d.occurrences(d.header.index+1, j, cell) <= int(oneIf(inSample))
}

// rowOfSums returns which of the last rows, counted from the end, adds up the data above it
// in the target and in every numeric feature, or 0 if none does.
func (d *denseReader) rowOfSums() int {
	const fewestRows = 6 // in a smaller table it may be chance
	candidates := min(len(d.tail), d.out.Rows-fewestRows+1)
	if !d.hasTarget || candidates < 1 {
		return 0
	}
	var suspects []suspect
	for fromEnd := candidates; fromEnd > 0; fromEnd-- {
		for footer := fromEnd; footer <= candidates; footer++ {
			suspects = append(suspects, suspect{fromEnd: fromEnd, footer: footer})
		}
	}
	// Under positive, a target has become a class, whatever sum its cell held.
	if last := len(d.fields) - 1; d.fields[last].labels == nil {
		weigh(suspects, d.target, 1, d.droppedSums[last], false)
	}
	column := 0
	for k, f := range d.features() {
		if f.kind == kindNumber && slices.ContainsFunc(suspects, func(s suspect) bool { return !s.cleared }) {
			weigh(suspects, d.out.Data[column:], d.out.Cols, d.droppedSums[k], true)
		}
		column += f.width()
	}
	if k := slices.IndexFunc(suspects, func(s suspect) bool { return s.standsOut && !s.cleared }); k >= 0 {
		return suspects[k].fromEnd
	}
	return 0
}

// suspect is one of the last rows, taken as part of a footer of so many rows, since means or counts may stand above the sums.
// It is cleared by a column of which it is not the sum, and stands out if no single value of some feature comes near its own.
type suspect struct {
	fromEnd, footer    int
	cleared, standsOut bool
}

// weigh judges the suspects by one column: every stride'th value, and the sum of those that were dropped.
func weigh(suspects []suspect, values []float64, stride int, dropped float64, isFeature bool) {
	const rounding = 1e-3 // a spreadsheet adds up more digits than it shows
	rows := (len(values)-1)/stride + 1
	type tally struct{ sum, size, largest float64 }
	var aboveFooter [footerRows + 1]tally // by the footer's length
	soFar := tally{sum: dropped, size: math.Abs(dropped)}
	for i := range rows {
		if footer := rows - i; footer <= footerRows {
			aboveFooter[footer] = soFar
		}
		value := values[i*stride]
		soFar = tally{soFar.sum + value, soFar.size + math.Abs(value), max(soFar.largest, math.Abs(value))}
	}
	for k := range suspects {
		s := &suspects[k]
		data, claimed := aboveFooter[s.footer], values[(rows-s.fromEnd)*stride]
		isSum := math.Abs(claimed-data.sum) <= rounding*data.size
		s.cleared = s.cleared || !isSum
		s.standsOut = s.standsOut || isFeature && data.largest > 0 && math.Abs(claimed) > 2*data.largest
	}
}
