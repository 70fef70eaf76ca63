package path

import "slices"

// lastSet is the working set before, while the Hessian of a quadratic loss on the current one is awaited.
// That Hessian does not depend on the point, so only its new rows are summed.
type lastSet struct {
	variables []int
	hessian   []float64
	// lacks has the places of the new variables in the current set. It is nil if the whole Hessian is asked for.
	lacks []int
}

// completed returns the full Hessian on the current variables, given its new rows.
func (l lastSet) completed(rows []float64, variables []int) []float64 {
	m, places := len(variables), make([]int, len(variables))
	for k, j := range variables {
		at, _ := slices.BinarySearch(l.variables, j)
		places[k] = min(at, len(l.variables)-1)
	}
	hessian := make([]float64, m*m)
	for i, place := range places {
		row := hessian[i*m : (i+1)*m]
		if r, isNew := slices.BinarySearch(l.lacks, i); isNew {
			copy(row, rows[r*m:])
			continue
		}
		old := l.hessian[place*len(l.variables):]
		for k, at := range places {
			row[k] = old[at]
		}
		for r, k := range l.lacks {
			row[k] = rows[r*m+i]
		}
	}
	return hessian
}
