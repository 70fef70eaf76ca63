package wide

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/kernel"
	"github.com/ringsolve/ringsolve/internal/matrix"
	"github.com/ringsolve/ringsolve/internal/trait"
)

// floorShare is how much of a term's natural scale counts towards the size of its gradient even
// where the fit is perfect. It keeps the residual's denominator above rounding.
const floorShare = 1e-3

// lossShare is a loss over rows. Its passes touch only the stored entries.
type lossShare struct {
	trait.Rows
	// variables has the variable of each column.
	variables []int
	// reach is the largest typical margin or target seen.
	reach float64

	// narrowed holds the working set's columns, whose places in it are slots. The other columns add offset
	// to the margins, unless that is nil.
	narrowed matrix.Matrix
	slots    []int
	offset   []float64
	storage  columnStorage

	point, sums []float64
}

func newLossShare(rows trait.Rows, over []int) *lossShare {
	l := &lossShare{Rows: rows, variables: over, reach: rootMeanSquare(rows.Target)}
	if _, n := rows.Matrix.Dims(); over == nil {
		l.variables = allOf(n)
	}
	return l
}

func allOf(n int) []int {
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}

func rootMeanSquare(v []float64) float64 {
	return math.Sqrt(kernel.Dot(v, v) / float64(max(1, len(v))))
}

// gather sets dst to x[indices], growing it if it must.
func gather(dst, x []float64, indices []int) []float64 {
	dst = slices.Grow(dst[:0], len(indices))
	for _, j := range indices {
		dst = append(dst, x[j])
	}
	return dst
}

// zeros returns n zeros, in buffer's storage if that is large enough.
func zeros(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return matrix.Allocate[float64](n)
	}
	clear(buffer[:n])
	return buffer[:n]
}

func (l *lossShare) scan(total scanTotal, x []float64) {
	l.point = gather(l.point, x, l.variables)
	l.sums = zeros(l.sums, 2+scanFields*len(l.point))
	matrix.SumBlocks(l.sums, l.Matrix, l.point, func(partial []float64, b matrix.Block) {
		target := l.Target[b.From:b.To]
		partial[0] += kernel.Dot(b.Margin, b.Margin)
		partial[1] += l.Loss.Evaluate(b.Slope, b.Curve, b.Margin, target)
		for k, z := range b.Margin {
			slope := math.Abs(b.Slope[k])
			size := slope + floorShare*b.Curve[k]*(math.Abs(z)+l.reach)
			// Where a loss is straight, a little of the secant to its target stands in for its curvature.
			curve := b.Curve[k] + 0.01*slope/(math.Abs(z-target[k])+slope+math.SmallestNonzeroFloat64)
			addScanned(partial[2:], l.Matrix, b.From+k, b.Slope[k], size, curve)
		}
	})
	if l.reach == 0 { // with no targets to go by, the first margins that are not 0 give the scale
		l.reach = math.Sqrt(l.sums[0] / float64(max(1, len(l.Target))))
	}
	total[0] += l.Weight * l.sums[1]
	for c, j := range l.variables {
		floats.AddScaled(total.variable(j), l.Weight, scanTotal(l.sums[1:]).variable(c))
	}
}

// addScanned adds row i to each column's fields, which lie together so that an entry costs one cache line.
func addScanned(fields []float64, a matrix.Matrix, i int, slope, size, curve float64) {
	add := func(c int, v float64) {
		f := (*[scanFields]float64)(fields[scanFields*c:])
		f[scanGradient] += slope * v
		f[scanSize] += size * math.Abs(v)
		f[scanCurvature] += curve * v * v
	}
	switch a := a.(type) {
	case *matrix.Dense:
		for c, v := range a.Row(i) {
			add(c, v)
		}
	case *matrix.Sparse:
		index, value := a.Row(i)
		for k, c := range index {
			add(int(c), value[k])
		}
	}
}

func (l *lossShare) narrow(slot []int, x []float64) {
	var columns []int
	l.slots, l.point = l.slots[:0], gather(l.point, x, l.variables)
	for c, j := range l.variables {
		if slot[j] >= 0 {
			columns, l.slots, l.point[c] = append(columns, c), append(l.slots, slot[j]), 0
		}
	}
	l.narrowed = l.storage.take(l.Matrix, columns)
	if !slices.ContainsFunc(l.point, func(v float64) bool { return v != 0 }) {
		l.offset = nil
		return
	}
	l.offset = zeros(l.offset, len(l.Target))
	matrix.MulVec(l.offset, l.Matrix, l.point)
}

func (l *lossShare) step(total stepTotal, values []float64) {
	k, m := len(values), len(l.slots)
	withHessian := len(total) > stepLength(k, false)
	sum, length := matrix.SumBlocks, 1+m
	if withHessian {
		sum, length = matrix.SumGramBlocks, 1+m+m*m
	}
	l.point, l.sums = gather(l.point, values, l.slots), zeros(l.sums, length)
	sum(l.sums, l.narrowed, l.point, func(partial []float64, b matrix.Block) {
		if l.offset != nil {
			floats.Add(b.Margin, l.offset[b.From:b.To])
		}
		partial[0] += l.Loss.Evaluate(b.Slope, b.Curve, b.Margin, l.Target[b.From:b.To])
		l.narrowed.AddRows(partial[1:1+m], b.From, b.Slope)
		if withHessian && m > 0 {
			l.narrowed.AddGram(partial[1+m:], b.From, b.Curve, nil)
		}
	})
	total[0] += l.Weight * l.sums[0]
	for a, i := range l.slots {
		total[1+i] += l.Weight * l.sums[1+a]
		for b := a; withHessian && b < m; b++ {
			low, high := min(i, l.slots[b]), max(i, l.slots[b])
			total.hessianRow(k, low)[high-low] += l.Weight * l.sums[1+m+a*m+b]
		}
	}
}

func (l *lossShare) follow(total rayTotal, _, ray []float64) {
	const horizon = 1e100
	if l.Weight == 0 {
		return
	}
	l.point = gather(l.point, ray, l.variables)
	matrix.SumBlocks(total[:rayFields], l.Matrix, l.point, func(partial []float64, b matrix.Block) {
		far := b.Curve
		for k, speed := range b.Margin {
			far[k] = math.Copysign(horizon, speed)
		}
		l.Loss.Evaluate(b.Slope, nil, far, l.Target[b.From:b.To])
		for k, speed := range b.Margin {
			if math.Abs(b.Slope[k]) < 1/horizon {
				partial[rayGain] += math.Abs(speed)
			} else {
				partial[rayHarm] += math.Abs(speed)
			}
		}
	})
}
