package design

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
)

// at returns the term's one column in which a row may not be 0, or -1, and the entry there.
// A missing cell, which only rows to predict have, gives NaN.
func (t *codedTerm) at(row int32) (column int, value float64) {
	value, isReference := 1, false
	for i := range t.parts {
		switch p := &t.parts[i]; {
		case p.codes == nil:
			value *= p.numbers[row]
		case p.codes[row] < 0:
			value = math.NaN()
		default:
			level := int(p.codes[row]) - p.skipped
			column, isReference = column+level*p.stride, isReference || level < 0
		}
	}
	switch {
	case t.width > 0 && math.IsNaN(value):
		return 0, value
	case t.width == 0 || isReference:
		return -1, 0
	}
	return column, value
}

// bind gives the layout's terms this site's columns.
func (f *Frame) bind(l *Layout, rows *Rows) error {
	bound := make([]codedPart, len(f.terms.Variables))
	for i, v := range f.terms.Variables {
		var err error
		if levels := f.model.levelsOf(v); levels == nil {
			bound[i].numbers, err = f.data.evaluate(v.Expr)
		} else if bound[i].codes, err = f.codes(v); err == nil && v.Expr != nil {
			rows.countLevels(v.Name, gather(bound[i].codes, f.kept))
		}
		if err != nil {
			return err
		}
	}
	for _, t := range l.terms {
		for i, p := range t.parts {
			t.parts[i].numbers, t.parts[i].codes = bound[p.variable].numbers, bound[p.variable].codes
		}
	}
	return nil
}

// Compressed rows repay their indices, and the loss of centring, only for many columns that are mostly 0.
const (
	sparseColumns        = 200
	sparseColumnsPerTerm = 10
)

func (f *Frame) matrix(l *Layout) (matrix.Matrix, error) {
	rows, columns, entries := len(f.kept), len(l.columns), len(l.terms)+1
	if columns >= max(sparseColumns, sparseColumnsPerTerm*entries) {
		if err := f.data.afford(12 * float64(rows) * float64(entries)); err != nil {
			return nil, err
		}
		a := f.sparse(l)
		if k := slices.IndexFunc(a.Value, isInfinite); k >= 0 {
			return nil, f.overflow(l.columns[a.Index[k]])
		}
		return a, nil
	}
	if err := f.data.afford(8 * float64(rows) * float64(columns)); err != nil {
		return nil, err
	}
	a, overflowed := f.dense(l)
	if overflowed {
		return nil, f.overflow(l.columns[slices.IndexFunc(a.Data, isInfinite)%columns])
	}
	return a, nil
}

func isInfinite(value float64) bool { return math.IsInf(value, 0) }

func (f *Frame) overflow(name string) error {
	return f.fileFault("%s is not a finite number in some row", name).WithFix("give its columns in larger units")
}

func (f *Frame) dense(l *Layout) (a *matrix.Dense, overflowed bool) {
	// A block of rows stays in the cache while it is written column by column.
	const block = 64
	width := len(l.columns)
	a = &matrix.Dense{Rows: len(f.kept), Cols: width, Data: matrix.Allocate[float64](len(f.kept) * width)}
	var infinite atomic.Bool
	parallel.For(a.Rows, 4*len(a.Data), func(from, to int) {
		for ; from < to; from += block {
			rows, dst := f.kept[from:min(from+block, to)], a.Data[from*width:]
			for k := range l.terms {
				if !l.terms[k].fill(dst, width, rows) {
					infinite.Store(true)
				}
			}
			for i := 0; i < len(rows) && l.Variables.Intercept; i++ {
				dst[(i+1)*width-1] = 1
			}
		}
	})
	return a, infinite.Load()
}

// fill writes the term's entries for some rows, and reports whether all are finite.
func (t *codedTerm) fill(dst []float64, width int, rows []int32) bool {
	if p := t.parts[0]; len(t.parts) == 1 && p.codes == nil {
		for i, row := range rows {
			dst[i*width+t.first] = p.numbers[row]
		}
		return true
	}
	finite := true
	for i, row := range rows {
		if column, value := t.at(row); column >= 0 {
			dst[i*width+t.first+column], finite = value, finite && !isInfinite(value)
		}
	}
	return finite
}

func (f *Frame) sparse(l *Layout) *matrix.Sparse {
	most := len(f.kept) * (len(l.terms) + 1)
	a := &matrix.Sparse{
		Rows: len(f.kept), Cols: len(l.columns),
		Start: make([]int, 1, len(f.kept)+1), Index: make([]int32, 0, most), Value: make([]float64, 0, most),
	}
	for _, row := range f.kept {
		for k := range l.terms {
			if column, value := l.terms[k].at(row); column >= 0 && value != 0 {
				a.Index, a.Value = append(a.Index, int32(l.terms[k].first+column)), append(a.Value, value)
			}
		}
		if l.Variables.Intercept {
			a.Index, a.Value = append(a.Index, int32(a.Cols-1)), append(a.Value, 1)
		}
		a.Start = append(a.Start, len(a.Value))
	}
	return a
}
