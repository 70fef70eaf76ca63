package design

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/ringsolve/ringsolve/internal/model/formula"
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
	interacts := make([]bool, len(f.terms.Variables))
	for _, t := range l.terms {
		for _, p := range t.parts {
			interacts[p.variable] = interacts[p.variable] || len(t.parts) > 1
		}
	}
	bound := make([]codedPart, len(f.terms.Variables))
	for i, v := range f.terms.Variables {
		var err error
		switch p := &bound[i]; {
		case f.model.levelsOf(v) != nil:
			if p.codes, err = f.codes(v); err == nil && v.Expr != nil {
				rows.countLevels(v.Name, gather(p.codes, f.kept))
			}
		case v.Role == formula.Computed && !interacts[i] && !l.isSparse():
			p.program, err = v.Expr.Bind(f.data)
		default:
			if p.numbers, err = f.data.evaluate(v.Expr); err == nil {
				err = f.checkFinite(v.Expr)
			}
		}
		if err != nil {
			return err
		}
	}
	for _, t := range l.terms {
		for i, p := range t.parts {
			own := bound[p.variable]
			t.parts[i].numbers, t.parts[i].codes, t.parts[i].program = own.numbers, own.codes, own.program
		}
	}
	return nil
}

// isSparse reports whether compressed rows repay their indices and the loss of centring: for many columns that are mostly 0.
func (l *Layout) isSparse() bool {
	const leastColumns, columnsPerEntry = 200, 10
	return len(l.columns) >= max(leastColumns, columnsPerEntry*(len(l.terms)+1))
}

func (f *Frame) matrix(l *Layout) (matrix.Matrix, error) {
	rows, columns := len(f.kept), len(l.columns)
	if l.isSparse() {
		if err := f.data.afford(12 * float64(rows) * float64(len(l.terms)+1)); err != nil {
			return nil, err
		}
		a := f.sparse(l)
		if k := slices.IndexFunc(a.Value, isInfinite); k >= 0 {
			return nil, f.overflow(l, int(a.Index[k]))
		}
		return a, nil
	}
	if err := f.data.afford(8 * float64(rows) * float64(columns)); err != nil {
		return nil, err
	}
	a, finite := f.dense(l)
	if finite {
		return a, nil
	}
	for _, v := range f.terms.Variables {
		if v.Role == formula.Computed {
			if err := f.checkFinite(v.Expr); err != nil {
				return nil, err
			}
		}
	}
	if k := slices.IndexFunc(a.Data, isInfinite); k >= 0 {
		return nil, f.overflow(l, k%columns)
	}
	return a, nil // rows to predict may lack a cell
}

func isInfinite(value float64) bool { return math.IsInf(value, 0) }

func isFinite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// overflow names the term of a column, and not its level, which may be rare.
func (f *Frame) overflow(l *Layout, column int) error {
	t := l.terms[slices.IndexFunc(l.terms, func(t codedTerm) bool { return column < t.first+t.width })]
	return f.fileFault("%s is not a finite number in some row", f.model.namesOf(t)[0]).WithFix("give its columns in larger units")
}

// dense works through the table in blocks, which stay in the cache while they are written column by column.
func (f *Frame) dense(l *Layout) (a *matrix.Dense, finite bool) {
	width := len(l.columns)
	a = &matrix.Dense{Rows: len(f.kept), Cols: width, Data: matrix.Allocate[float64](len(f.kept) * width)}
	const cachedEntries, leastRows = 4096, 16
	block := int32(min(formula.Block, max(leastRows, cachedEntries/max(1, width))))
	var spoilt atomic.Bool
	parallel.For(a.Rows, 4*len(a.Data), func(from, to int) {
		var scratch formula.Scratch
		for from < to {
			count, _ := slices.BinarySearch(f.kept[from:min(from+int(block), to)], f.kept[from]+block)
			rows, dst := f.kept[from:from+count], a.Data[from*width:]
			for i := 0; i < count && l.Variables.Intercept; i++ {
				dst[(i+1)*width-1] = 1
			}
			for k := range l.terms {
				if !l.terms[k].fill(dst, width, rows, &scratch) {
					spoilt.Store(true)
				}
			}
			from += count
		}
	})
	return a, !spoilt.Load()
}

// fill writes the term's entries for some rows of one block, and reports whether all that it worked out are finite.
func (t *codedTerm) fill(dst []float64, width int, rows []int32, scratch *formula.Scratch) bool {
	finite := true
	switch p := &t.parts[0]; {
	case p.program != nil:
		values := p.program.Rows(int(rows[0]), int(rows[len(rows)-1])+1, scratch)
		for i, row := range rows {
			value := values[row-rows[0]]
			dst[i*width+t.first], finite = value, finite && isFinite(value)
		}
	case len(t.parts) == 1 && p.codes == nil:
		for i, row := range rows {
			dst[i*width+t.first] = p.numbers[row]
		}
	default:
		for i, row := range rows {
			if column, value := t.at(row); column >= 0 {
				dst[i*width+t.first+column], finite = value, finite && isFinite(value)
			}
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
