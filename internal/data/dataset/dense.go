package dataset

import (
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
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
	// droppedSums adds up each field over the dropped rows, which a spreadsheet's total would include.
	droppedSums []float64
	// levelCounts has, for each category's field, how often each level occurs.
	levelCounts [][]int
	// tail holds the last few rows that are not empty, and rowsToLast counts the rows up to its end.
	tail       []chunk
	rowsToLast int
}

func (d *denseReader) read() error {
	d.out = &matrix.Dense{Cols: int(oneIf(d.intercept))}
	d.levelCounts, d.droppedSums = make([][]int, len(d.fields)), make([]float64, len(d.fields))
	for k, f := range d.features() {
		if d.out.Cols += f.width(); f.kind == kindCategory {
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
		mark := d.findMark(d.plan)
		if mark == ',' {
			d.note("decimal commas")
		}
		return mark
	})
	err = chunks.parseAll(func() chunkParser {
		return &rowParser{
			denseReader: d, values: valueReader{mark: d.mark, findMark: findMark, pointIsPlain: d.workbook},
			sumsHere: make([]float64, len(d.fields)),
		}
	})
	if err != nil {
		return err
	}
	d.out.Rows = d.rowsToLast
	d.out.Data, d.target = slices.Clip(d.out.Data[:d.out.Rows*d.out.Cols]), slices.Clip(d.target[:d.out.Rows])
	return d.refuseTotals()
}
