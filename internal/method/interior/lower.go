package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
)

// lowered is a part made of linear or quadratic pieces, as a function of rows. One of the last four fields is set.
type lowered struct {
	part *objective.Part
	// inner takes the term's argument to the rows. It is nil if they are the argument's entries.
	inner matrix.Matrix
	rows  int

	entry   func(i int) capability.Coordinate
	loss    *datafit.Rows
	maxNorm *capability.Norm
	ball    *capability.Ball
}

// lower reports whether a part of n variables lowers to rows. It forms no product of matrices.
func lower(part *objective.Part, n int) (l lowered, ok bool) {
	l.part = part
	l.rows, _ = part.Map(n).Dims()
	switch form := part.Form(); {
	case form.Separable != nil:
		l.entry = form.Separable.Coordinate
	case form.MaxNorm != nil:
		l.maxNorm = form.MaxNorm
	case form.Loss != nil:
		rows := form.Loss.Rows()
		l.loss, l.inner, l.rows = &rows, rows.Matrix, len(rows.Target)
		return l, rows.Loss.Traits().HasStraightPieces()
	case form.Set != nil:
		ok = l.lowerSet(form.Set.Form())
		return l, ok
	default:
		return l, false
	}
	return l, true
}

func (l *lowered) lowerSet(set capability.SetForm) bool {
	var lower, upper []float64
	switch {
	case set.Inequalities != nil:
		l.inner, lower, upper = set.Inequalities(l.rows)
	case set.Equations != nil:
		normals := set.Equations.Normals
		lower = set.Equations.Offset
		l.inner, upper = &matrix.Dense{Rows: len(normals), Cols: l.rows, Data: slices.Concat(normals...)}, lower
	case set.L1Ball != nil:
		l.ball = set.L1Ball
		return true
	default:
		return false
	}
	l.rows = len(lower)
	l.entry = func(i int) capability.Coordinate { return capability.Coordinate{Lower: lower[i], Upper: upper[i]} }
	return true
}

// inOneVariable reports whether row i is known to involve only one.
func (l *lowered) inOneVariable(i int) bool {
	sparse, isSparse := l.inner.(*matrix.Sparse)
	return l.part.Transform == nil && (l.inner == nil || isSparse && sparse.Start[i+1]-sparse.Start[i] <= 1)
}

func isEquation(c capability.Coordinate) bool { return c.Lower == c.Upper }

func isInequality(c capability.Coordinate) bool {
	return c.Lower < c.Upper && !(math.IsInf(c.Lower, -1) && math.IsInf(c.Upper, 1))
}

func isKinked(c capability.Coordinate) bool { return c.Abs > 0 }

func isParabola(c capability.Coordinate) bool { return c.Square != 0 || c.Linear != 0 }

// count adds a part of n variables to a census.
func count(census *driver.Lowering, part *objective.Part, n int) {
	l, ok := lower(part, n)
	switch {
	case !ok && (!part.HasHessian() || part.IsOperator()):
		census.Unfit++
	case !ok && !isQuadratic(part):
		census.Curved++
		census.Coupled++
	case !ok || l.entry == nil:
		census.Coupled++
	default:
		l.countEntries(census)
	}
}

func (l *lowered) countEntries(census *driver.Lowering) {
	coupled, inequalities := 0.0, 0.0
	for i := range l.rows {
		switch c := l.entry(i); {
		case isEquation(c):
			census.Equations++
		case l.inOneVariable(i):
		case isInequality(c):
			coupled, inequalities = 1, 1
		case isKinked(c) || c.Square > 0:
			coupled = 1
		}
	}
	census.Coupled += coupled
	census.Inequalities += inequalities
}

func isQuadratic(part *objective.Part) bool {
	if loss := part.Form().Loss; loss != nil {
		return loss.Rows().Loss.Traits().Shape == datafit.Quadratic
	}
	return part.Form().Quadratic != nil
}

// matrix returns the rows as a matrix of all n variables. It shares the term's own where it can.
func (l *lowered) matrix(n int) matrix.Matrix {
	a, part := l.inner, l.part
	switch {
	case part.Transform != nil:
		a = transform.Entries(a, part.Transform)
	case a == nil:
		a = identity(l.rows)
	}
	if part.Scale != nil {
		a = matrix.Rescaled(a, nil, part.Scale)
	}
	if part.Over != nil {
		a = placeColumns(a, part.Over, n)
	}
	return a
}

func identity(n int) *matrix.Sparse {
	a := &matrix.Sparse{Rows: n, Cols: n, Start: make([]int, n+1), Index: make([]int32, n), Value: slices.Repeat([]float64{1}, n)}
	for j := range n {
		a.Start[j+1], a.Index[j] = j+1, int32(j)
	}
	return a
}

// eachEntry visits the entries of row i that are not 0.
func eachEntry(a matrix.Matrix, i int, visit func(j int, v float64)) {
	var index []int32
	var value []float64
	switch a := a.(type) {
	case *matrix.Dense:
		value = a.Row(i)
	case *matrix.Sparse:
		index, value = a.Row(i)
	}
	for j, v := range value {
		if index != nil {
			j = int(index[j])
		}
		if v != 0 {
			visit(j, v)
		}
	}
}

// placeColumns returns a matrix of n columns, of which column over[k] is a's column k.
func placeColumns(a matrix.Matrix, over []int, n int) *matrix.Sparse {
	type cell struct {
		column int
		value  float64
	}
	rows, _ := a.Dims()
	placed := &matrix.Sparse{Rows: rows, Cols: n, Start: []int{0}}
	var cells []cell
	for i := range rows {
		cells = cells[:0]
		eachEntry(a, i, func(j int, v float64) { cells = append(cells, cell{over[j], v}) })
		slices.SortFunc(cells, func(a, b cell) int { return cmp.Compare(a.column, b.column) })
		for _, c := range cells {
			placed.Index, placed.Value = append(placed.Index, int32(c.column)), append(placed.Value, c.value)
		}
		placed.Start = append(placed.Start, len(placed.Index))
	}
	return placed
}

// selection is some of a part's rows.
type selection struct {
	part *objective.Part
	a    matrix.Matrix
	// index has each row's place among the part's, which number among.
	index []int
	among int
}

// selectRows copies a only if it leaves rows out.
func selectRows(part *objective.Part, a matrix.Matrix, keep func(i int) bool) selection {
	rows, n := a.Dims()
	s := selection{part: part, a: a, among: rows}
	for i := range rows {
		if keep(i) {
			s.index = append(s.index, i)
		}
	}
	if len(s.index) == rows {
		return s
	}
	if dense, ok := a.(*matrix.Dense); ok {
		kept := &matrix.Dense{Rows: len(s.index), Cols: n}
		for _, i := range s.index {
			kept.Data = append(kept.Data, dense.Row(i)...)
		}
		s.a = kept
		return s
	}
	kept := &matrix.Sparse{Rows: len(s.index), Cols: n, Start: []int{0}}
	for _, i := range s.index {
		index, value := a.(*matrix.Sparse).Row(i)
		kept.Index, kept.Value = append(kept.Index, index...), append(kept.Value, value...)
		kept.Start = append(kept.Start, len(kept.Index))
	}
	s.a = kept
	return s
}
