package matrix

import "sort"

// SortEntries orders a sparse row by index, and reports whether the indices are distinct.
func SortEntries(index []int32, value []float64) bool {
	sort.Sort(rowEntries{index, value})
	for k := 1; k < len(index); k++ {
		if index[k] == index[k-1] {
			return false
		}
	}
	return true
}

type rowEntries struct {
	index []int32
	value []float64
}

func (e rowEntries) Len() int           { return len(e.index) }
func (e rowEntries) Less(a, b int) bool { return e.index[a] < e.index[b] }
func (e rowEntries) Swap(a, b int) {
	e.index[a], e.index[b] = e.index[b], e.index[a]
	e.value[a], e.value[b] = e.value[b], e.value[a]
}
