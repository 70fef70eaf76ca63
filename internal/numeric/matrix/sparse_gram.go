package matrix

import (
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// packedAbove is the share of a row's entries past which the packed kernel, zeros and all,
// beats scattering the products of the entries.
const packedAbove = 1.0 / 6

// centredRow is a sparse row less a centre. Centring fills in only where the centre is not 0.
type centredRow struct {
	shifted []int32 // where the centre is not 0
	index   []int32
	value   []float64
}

var centredRows = sync.Pool{New: func() any { return new(centredRow) }}

// AddGram implements [Matrix]. It stays sparse where the centre is mostly zeros.
func (a *Sparse) AddGram(dst []float64, from int, weights, centre []float64) {
	row := centredRows.Get().(*centredRow)
	defer centredRows.Put(row)
	row.shifted = row.shifted[:0]
	for j, c := range centre {
		if c != 0 {
			row.shifted = append(row.shifted, int32(j))
		}
	}
	if float64(entriesPerRow(a)+len(row.shifted)) > packedAbove*float64(a.Cols) {
		row.value = slices.Grow(row.value[:0], a.Cols)
		a.addPackedGram(dst, from, weights, centre, row.value[:a.Cols])
		return
	}
	for k, weight := range weights {
		if weight == 0 {
			continue
		}
		index, value := a.Row(from + k)
		if len(row.shifted) > 0 {
			index, value = row.subtract(index, value, centre)
		}
		for p, i := range index {
			simd.SparseAxpy(dst[int(i)*a.Cols:], weight*value[p], index[p:], value[p:])
		}
	}
}

func (a *Sparse) addPackedGram(dst []float64, from int, weights, centre, scratch []float64) {
	gram := simd.StartGram(dst, a.Cols, centre)
	for k, weight := range weights {
		if weight != 0 {
			clear(scratch)
			a.AddRow(scratch, 1, from+k)
			gram.Add(weight, scratch)
		}
	}
	gram.Finish()
}

// subtract merges a row's entries with the centre's.
func (r *centredRow) subtract(index []int32, value, centre []float64) ([]int32, []float64) {
	r.index, r.value = r.index[:0], r.value[:0]
	k := 0
	for _, j := range r.shifted {
		for ; k < len(index) && index[k] < j; k++ {
			r.index, r.value = append(r.index, index[k]), append(r.value, value[k])
		}
		entry := -centre[j]
		if k < len(index) && index[k] == j {
			entry += value[k]
			k++
		}
		r.index, r.value = append(r.index, j), append(r.value, entry)
	}
	r.index, r.value = append(r.index, index[k:]...), append(r.value, value[k:]...)
	return r.index, r.value
}
