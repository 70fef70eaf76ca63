package dataset

import (
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/matrix"
)

// denseReader fills a matrix from a table. It counts the lines first, so that the matrix is allocated once.
type denseReader struct {
	*table
	*plan
	gaps      gapRule
	gapFault  *complaint
	intercept bool

	out     *matrix.Dense
	target  []float64
	dropped int
	// levelCounts has, for each category's field, how often each level occurs.
	levelCounts [][]int
	// last is the last row that is not empty, and rowsToLast the count of rows up to it.
	last       chunk
	rowsToLast int
}

func (d *denseReader) read() error {
	d.out = &matrix.Dense{Cols: int(oneIf(d.intercept))}
	d.levelCounts = make([][]int, len(d.fields))
	for k, f := range d.features() {
		d.out.Cols++
		if f.kind == kindCategory {
			d.out.Cols += len(f.labels.list) - 2
			d.levelCounts[k] = make([]int, len(f.labels.list))
		}
	}
	lines, err := d.countLines(d.data, func(_ chunk, lines int) error { return d.afford(8 * float64(lines) * float64(d.out.Cols+1)) })
	if err != nil {
		return err
	}
	d.out.Data, d.target = matrix.Allocate[float64](lines*d.out.Cols), make([]float64, lines)
	chunks, err := d.chunks(d.data, d.dialect)
	if err != nil {
		return err
	}
	findMark := sync.OnceValue(func() byte {
		mark := d.findMark(d.columns)
		if mark == ',' {
			d.note("decimal commas")
		}
		return mark
	})
	err = chunks.parseAll(func() chunkParser {
		return &rowParser{denseReader: d, values: valueReader{mark: d.mark, findMark: findMark, pointIsPlain: d.workbook}}
	})
	if err != nil {
		return err
	}
	d.out.Rows = d.rowsToLast
	d.out.Data, d.target = slices.Clip(d.out.Data[:d.out.Rows*d.out.Cols]), slices.Clip(d.target[:d.out.Rows])
	return d.refuseTotals()
}

// refuseTotals catches a spreadsheet's row of sums, whose label stands in a column that the model does not read.
func (d *denseReader) refuseTotals() error {
	if d.out.Rows < 3 || d.last.text == nil {
		return nil
	}
	cells, _ := d.record(nil, d.last.text, 0)
	j := slices.IndexFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
	isTotal := isOneOf(cells[j], "total", "total:", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "totale", "totaal")
	if isTotal && j < len(d.columns) && d.columns[j].kind == kindSkipped && d.occurrences(0, j, cells[j]) <= 1 {
		return d.fault(d.last.line, "the last row is labelled as a total or an average of the others").WithFix("remove that row")
	}
	return nil
}
