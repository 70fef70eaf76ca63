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
	if d.endsWithSums() {
		return d.fault(d.tail[len(d.tail)-1].line, "the last row holds the sums of the rows above it").WithFix("remove that row")
	}
	return nil
}

// isRare tells a footer's label from a value of its column, such as "total" for a kind of surgery.
func (d *denseReader) isRare(j int, cell []byte) bool {
	inSample := len(d.records) < sampleRecords
	return d.occurrences(d.header.index+1, j, cell) <= int(oneIf(inSample))
}

// endsWithSums reports whether the last row adds up the others in the target and in every numeric feature.
func (d *denseReader) endsWithSums() bool {
	const fewestRows = 6 // in a smaller table it may be chance
	if !d.hasTarget || d.out.Rows < fewestRows {
		return false
	}
	isSum, _ := lastIsSum(d.target, 1)
	column, standsOut := 0, false
	for _, f := range d.features() {
		if isSum && f.kind == kindNumber {
			var large bool
			isSum, large = lastIsSum(d.out.Data[column:], d.out.Cols)
			standsOut = standsOut || large
		}
		column += f.width()
	}
	return isSum && standsOut
}

// lastIsSum looks at every stride'th value. Large reports a sum that no single value comes near.
func lastIsSum(values []float64, stride int) (isSum, large bool) {
	const rounding = 1e-3 // a spreadsheet adds up more digits than it shows
	last := (len(values) - 1) / stride * stride
	sum, size, largest := 0.0, 0.0, 0.0
	for i := 0; i < last; i += stride {
		sum, size, largest = sum+values[i], size+math.Abs(values[i]), max(largest, math.Abs(values[i]))
	}
	return math.Abs(values[last]-sum) <= rounding*size, math.Abs(values[last]) > 2*largest
}
