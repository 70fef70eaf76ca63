package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	// tableauNoise is the size below which an entry of a tableau is taken for the rounding of a 0.
	tableauNoise = 1e-12
	// leastPivot is the least entry of a tableau that stands well clear of that noise.
	leastPivot = 1e-7
	// exchangeGain is how much softer a variable must be, for its effect, to enter the basis.
	exchangeGain = 2
)

// tableau is homogeneous equations, solved for their basic variables: x[basic] + entries·x[free] = 0.
type tableau struct {
	basic, free []int
	entries     []float64
}

func (t *tableau) row(i int) []float64 { return t.entries[i*len(t.free) : (i+1)*len(t.free)] }

func (t *tableau) copyFrom(other *tableau) {
	t.basic, t.free = append(t.basic[:0], other.basic...), append(t.free[:0], other.free...)
	t.entries = append(t.entries[:0], other.entries...)
}

func (t *tableau) dropNoise() {
	for k, v := range t.entries {
		if math.Abs(v) < tableauNoise {
			t.entries[k] = 0
		}
	}
}

// favour exchanges variables until the basic ones are those that yield most. It is Gaussian elimination with
// partial pivoting on the columns scaled by yield, so no stiff variable's curvature drowns a soft one's.
func (t *tableau) favour(yield []float64) {
	order := make([]int, len(t.basic))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(yield[t.basic[a]], yield[t.basic[b]]) })
	for _, i := range order {
		best, entering := exchangeGain*yield[t.basic[i]], -1
		for j, v := range t.row(i) {
			if size := math.Abs(v); size > leastPivot && size*yield[t.free[j]] > best {
				best, entering = size*yield[t.free[j]], j
			}
		}
		if entering >= 0 {
			t.exchange(i, entering)
		}
	}
	t.dropNoise()
}

func (t *tableau) exchange(i, j int) {
	pivotRow := t.row(i)
	pivot := pivotRow[j]
	pivotRow[j] = 1
	for k, v := range pivotRow {
		if pivotRow[k] = 0; math.Abs(v) >= tableauNoise {
			pivotRow[k] = v / pivot
		}
	}
	parallel.For(len(t.basic), len(t.entries), func(from, to int) {
		for l := from; l < to; l++ {
			row := t.row(l)
			if factor := row[j]; l != i && factor != 0 {
				if row[j] = 0; math.Abs(factor) >= tableauNoise {
					simd.Axpy(row, -factor, pivotRow)
				}
			}
		}
	})
	t.basic[i], t.free[j] = t.free[j], t.basic[i]
}

// reduceRow sets dst to vᵀZ, where Z takes the free variables to all. It skips the zeros of v,
// and leaves out the entries before from.
func (t *tableau) reduceRow(dst, v []float64, from int) {
	for j := from; j < len(t.free); j++ {
		dst[j] = v[t.free[j]]
	}
	for i, b := range t.basic {
		if v[b] != 0 {
			simd.Axpy(dst[from:], -v[b], t.row(i)[from:])
		}
	}
}

// reduce sets the upper triangle of dst to ZᵀHZ, for a full symmetric H. scratch is as long as the entries.
func (t *tableau) reduce(dst, h, scratch []float64) {
	k := len(t.free)
	n := k + len(t.basic)
	parallel.For(len(t.basic), len(t.basic)*len(t.entries), func(from, to int) {
		for i := from; i < to; i++ {
			t.reduceRow(scratch[i*k:(i+1)*k], h[t.basic[i]*n:], 0)
		}
	})
	parallel.For(k, k*len(t.entries), func(from, to int) {
		for j := from; j < to; j++ {
			row := dst[j*k : (j+1)*k]
			t.reduceRow(row, h[t.free[j]*n:], j)
			for i := range t.basic {
				if v := t.entries[i*k+j]; v != 0 {
					simd.Axpy(row[j:], -v, scratch[i*k+j:(i+1)*k])
				}
			}
		}
	})
}

// addMove adds to x the move of the free variables, and that which it forces on the basic ones.
func (t *tableau) addMove(x, move []float64) {
	for j, v := range move {
		x[t.free[j]] += v
	}
	for i, b := range t.basic {
		x[b] -= simd.Dot(t.row(i), move)
	}
}
