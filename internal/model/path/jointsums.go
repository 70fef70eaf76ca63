package path

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// productEntries bounds the products of rows with points that one goroutine holds.
const productEntries = 1 << 19

// jointSums answers sheets for a loss that ties margins together. It needs all of a point's products before
// it has a slope, so it makes two passes for each group of points. The loss of the held-out rows is what
// they add to that of the others (Verweij and van Houwelingen, 1993).
type jointSums struct {
	*site
	data  datafit.Data
	order []int32
	// centre is the columns' offsets under a loss that no shift changes, and else nil.
	centre []float64
}

func newJointSums(s *site, weight float64) *jointSums {
	sums := &jointSums{site: s, data: s.rows.Data(s.holdings.Variables.Blocks(), weight), order: upTo[int32](len(s.labels))}
	if s.rows.Loss.Traits().ShiftInvariant {
		mean, spread := matrix.ColumnMoments(s.rows.Matrix)
		for j, squares := range spread {
			spread[j] = math.Sqrt(squares / float64(max(1, len(s.labels))))
		}
		sums.centre = offsets(mean, spread)
	}
	return sums
}

// cell is where a variable stands among the margins and some of the columns.
type cell struct{ margin, column int }

// cellsOf returns the columns that some variables multiply, and each variable's cell.
func (s *jointSums) cellsOf(variables []int) (columns []int, cells []cell) {
	width := s.holdings.Variables.Width()
	for _, j := range variables {
		columns = append(columns, j%width)
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	for _, j := range variables {
		column, _ := slices.BinarySearch(columns, j%width)
		cells = append(cells, cell{j / width, column})
	}
	return columns, cells
}

func (s *jointSums) answer(dst []float64, q *request, sh *sheet) error {
	columns, cells := s.cellsOf(sh.variables)
	var restricted datafit.Fit
	if len(sh.hessians) > 0 && len(columns) > 0 {
		var err error
		if restricted, err = s.fitOn(columns); err != nil {
			return err
		}
	}
	var tasks []func()
	out, group := reader{dst}, max(2*simd.Group, productEntries/max(1, len(s.order)*s.data.Margins))
	for k := range max(1, len(sh.spread)) {
		foldOf := func(own label) label {
			if len(sh.spread) > 0 {
				return sh.spread[k]
			}
			return own
		}
		for _, p := range sh.probes {
			for points := range slices.Chunk(p.points, group) {
				tallies := out.take(len(points) * p.detail.width(len(cells), q.n))
				tasks = append(tasks, func() { s.setTallies(tallies, q, probe{foldOf(p.fold), p.detail, points}, columns, cells) })
			}
		}
		for _, p := range sh.hessians {
			hessian := out.take(p.length())
			if restricted != nil {
				tasks = append(tasks, func() {
					s.setHessian(hessian, s.without(restricted, foldOf(p.fold)), p, cells, gather(q.centre, columns))
				})
			}
		}
	}
	parallel.For(len(tasks), len(dst)*len(s.order), func(from, to int) {
		for _, task := range tasks[from:to] {
			task()
		}
	})
	return nil
}

func (s *jointSums) without(fit datafit.Fit, fold label) datafit.Fit {
	if fold == noFold {
		return fit
	}
	return fit.Reweighted(s.weightsWithout(fold), s.data.Weight)
}

// fitOn returns the loss of a copy of some columns.
func (s *jointSums) fitOn(columns []int) (datafit.Fit, error) {
	data := s.data
	_, width := data.Matrix.Dims()
	if len(columns) == width {
		return s.holdings.Fit(), nil
	}
	switch a := data.Matrix.(type) {
	case *matrix.Dense:
		picked := &matrix.Dense{Rows: a.Rows, Cols: len(columns), Data: make([]float64, 0, a.Rows*len(columns))}
		for i := range a.Rows {
			picked.Data = append(picked.Data, gather(a.Row(i), columns)...)
		}
		data.Matrix = picked
	case *matrix.Sparse:
		picked := newSparseBlock(a, columns)
		picked.load(s.order)
		data.Matrix = &picked.rows
	}
	return datafit.New(s.rows.Loss, data)
}

// setHessian sums the rows as they are, and centres afterwards. centre is nil, or has an entry for each of
// the fit's columns, of which the last is then the intercept's.
func (s *jointSums) setHessian(dst []float64, fit datafit.Fit, p hessianProbe, cells []cell, centre []float64) {
	size := fit.Size()
	places, x, square := make([]int, len(cells)), make([]float64, size), make([]float64, size*size)
	for k, c := range cells {
		places[k] = c.margin*(size/s.data.Margins) + c.column
		x[places[k]] = p.point[k]
	}
	width := len(centre)
	for from := 0; width > 0 && from < size; from += width {
		x[from+width-1] -= simd.Dot(x[from:from+width], centre)
	}
	fit.Expand(x, datafit.Expansion{Hessian: square})
	out := reader{dst}
	simd.Symmetrise(square, size)
	for from := 0; width > 0 && from < len(square); from += width {
		simd.Axpy(square[from:from+width], -square[from+width-1], centre)
	}
	for i := 0; width > 0 && i < size; i++ {
		intercept := i - i%width + width - 1
		simd.Axpy(square[i*size:(i+1)*size], -centre[i%width], square[intercept*size:(intercept+1)*size])
	}
	for _, k := range p.rows {
		copy(out.take(len(places)), gather(square[places[k]*size:], places))
	}
	for k := 0; len(out.rest) > 0; k++ {
		copy(out.take(len(places)-k), gather(square[places[k]*size:], places[k:]))
	}
}

func (s *jointSums) setTallies(dst []float64, q *request, p probe, columns []int, cells []cell) {
	centre := s.centre
	if centre == nil {
		centre = q.centre
	}
	w := borrowWorkspace(s.data.Matrix, centre, columns, p.detail == withScan)
	defer w.release()
	margins, rows, width := s.data.Margins, len(s.order), s.holdings.Variables.Width()
	w.points.Reset(len(p.points)*margins, len(columns))
	for k, point := range p.points {
		for i, c := range cells {
			w.points.Row(k*margins + c.margin)[c.column] = point[i]
		}
	}
	// Each point's products are replaced by its slopes.
	w.all = slices.Grow(w.all[:0], (w.points.Rows+margins)*rows)[:(w.points.Rows+margins)*rows]
	blocks, _ := cut([]run{{to: rows}}, blockRows(s.data.Matrix, width))
	for _, b := range blocks {
		w.block.load(s.order[b.from:b.to])
		w.block.multiply(&w.products, &w.points)
		for r := range w.points.Rows {
			copy(w.all[r*rows+b.from:], w.products.Row(r))
		}
	}
	out, tallies, slopes := reader{dst}, make([]tally, len(p.points)), w.all[w.points.Rows*rows:]
	training := s.without(s.holdings.Fit(), p.fold)
	for k := range tallies {
		t, products := out.tally(p.detail, len(cells), q.n), w.all[k*len(slopes):][:len(slopes)]
		t.losses[0] = training.AtProducts(slopes, products)
		// A fit is never certified from a gradient alone, so it has no use for the held-out loss then.
		if p.fold != noFold && p.detail != withGradient {
			t.losses[1] = s.holdings.Fit().AtProducts(nil, products) - t.losses[0]
		}
		copy(products, slopes)
		tallies[k] = t
	}
	w.sums = slices.Grow(w.sums[:0], 1)[:1]
	sums := &w.sums[0]
	sums.reset(p.detail, w.points.Rows, len(columns), width)
	for _, b := range blocks {
		w.load(s.order[b.from:b.to])
		w.slopes.Reshape(w.points.Rows, b.to-b.from)
		for r := range w.points.Rows {
			copy(w.slopes.Row(r), w.all[r*rows+b.from:])
		}
		sums.add(w.block, w.whole, &w.slopes)
	}
	for k, t := range tallies {
		for i := range t.gradient {
			t.gradient[i] = sums.gradients.Row(k*margins + cells[i].margin)[cells[i].column]
		}
		for i := range t.size {
			t.size[i] = sums.sizes.Row(k*margins + cells[i].margin)[cells[i].column]
		}
		for j := 0; j < len(t.scan); j += width {
			copy(t.scan[j:], sums.scans.Row(k*margins+j/width))
		}
	}
}
