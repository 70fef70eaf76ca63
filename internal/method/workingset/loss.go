package workingset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// floorShare is how much of a term's natural scale counts towards the size of its gradient even
// where the fit is perfect. It keeps the residual's denominator above rounding.
const floorShare = 1e-5

// lossShare is a loss over rows. Its passes touch only the stored entries.
type lossShare struct {
	datafit.Rows
	// variables has the variable of each column.
	variables []int
	// reach is the largest typical margin or target seen.
	reach float64
	// kinks is nil for a smooth loss.
	kinks *kinkedRows

	// narrowed holds the working set's columns, whose places in it are slots. The other columns add offset
	// to the margins, unless that is nil.
	narrowed matrix.Matrix
	slots    []int
	offset   []float64
	storage  columnStorage

	point, sums []float64
}

func newLossShare(rows datafit.Rows, over []int) *lossShare {
	l := &lossShare{Rows: rows, variables: over, reach: rootMeanSquare(rows.Target)}
	if _, n := rows.Matrix.Dims(); over == nil {
		l.variables = allOf(n)
	}
	if !rows.Loss.Traits().Smooth() {
		l.kinks = newKinkedRows(&l.Rows)
	}
	return l
}

// evaluate fills the block's slopes and curvatures, and returns its value.
func (l *lossShare) evaluate(b matrix.Block) float64 {
	if l.kinks != nil {
		return l.kinks.evaluate(b)
	}
	return l.Evaluate(b.From, b.Slope, b.Curve, b.Margin)
}

func (l *lossShare) scan(total scanTotal, x []float64, s smoothing) {
	if l.kinks != nil {
		l.kinks.adopt(s)
	}
	l.point = gather(l.point, x, l.variables)
	length := scanLength(len(l.point))
	l.sums = zeros(l.sums, length+1) // the squared margins come last
	matrix.SumBlocks(l.sums, l.Matrix, l.point, func(partial []float64, b matrix.Block) {
		partial[length] += simd.Dot(b.Margin, b.Margin)
		partial[headValue] += l.evaluate(b)
		for k, z := range b.Margin {
			i, slope := b.From+k, math.Abs(b.Slope[k])
			natural := b.Curve[k] * (math.Abs(z) + l.reach)
			// Where a loss is straight, a little of the secant to its target stands in for its curvature.
			standIn := 0.0
			if slope > 0 {
				standIn = 0.01 * slope / (math.Abs(l.Margin(i, z)-l.Target[i]) + slope/l.WeightOf(i))
			}
			if l.kinks != nil {
				natural, standIn = l.kinks.measure(partial, i, z, b.Slope[k])
			}
			addScanned(partial[headFields:], l.Matrix, i, b.Slope[k], slope+floorShare*natural, b.Curve[k]+standIn)
		}
	})
	if l.reach == 0 { // with no targets to go by, the first margins that are not 0 give the scale
		l.reach = math.Sqrt(l.sums[length] / float64(max(1, len(l.Target))))
	}
	floats.Add(total[:headFields], l.sums[:headFields])
	for c, j := range l.variables {
		floats.Add(total.variable(j), scanTotal(l.sums).variable(c))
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
		partial[0] += l.evaluateNarrowed(b)
		l.narrowed.AddRows(partial[1:1+m], b.From, b.Slope)
		if withHessian && m > 0 {
			l.narrowed.AddGram(partial[1+m:], b.From, b.Curve, nil)
		}
	})
	total[0] += l.sums[0]
	for a, i := range l.slots {
		total[1+i] += l.sums[1+a]
		for b := a; withHessian && b < m; b++ {
			low, high := min(i, l.slots[b]), max(i, l.slots[b])
			total.hessianRow(k, low)[high-low] += l.sums[1+m+a*m+b]
		}
	}
}

func (l *lossShare) evaluateNarrowed(b matrix.Block) float64 {
	if l.offset != nil {
		floats.Add(b.Margin, l.offset[b.From:b.To])
	}
	return l.evaluate(b)
}

func (l *lossShare) multiply(products, vectors []float64, k int) {
	count, m := len(vectors)/k, len(l.slots)
	own, sums := make([]float64, count*m), make([]float64, count*m)
	for r := range count {
		gather(own[r*m:r*m], vectors[r*k:], l.slots)
	}
	matrix.SumBlocks(sums, l.narrowed, l.point, func(partial []float64, b matrix.Block) {
		if l.evaluateNarrowed(b); floats.Max(b.Curve) == 0 {
			return
		}
		for r := range count {
			l.narrowed.MulRows(b.Slope, b.From, own[r*m:(r+1)*m])
			floats.Mul(b.Slope, b.Curve)
			l.narrowed.AddRows(partial[r*m:(r+1)*m], b.From, b.Slope)
		}
	})
	for r := range count {
		for c, slot := range l.slots {
			products[r*k+slot] += sums[r*m+c]
		}
	}
}

func (l *lossShare) follow(total rayTotal, _, ray []float64) {
	if l.Weight == 0 {
		return
	}
	l.point = gather(l.point, ray, l.variables)
	matrix.SumBlocks(total[:rayFields], l.Matrix, l.point, func(partial []float64, b matrix.Block) {
		for k, speed := range b.Margin {
			if slope, fades := l.Tails(b.From + k).Along(speed); slope > 0 {
				partial[rayHarm] += math.Abs(speed)
			} else if fades {
				partial[rayGain] += math.Abs(speed)
			}
		}
	})
}
