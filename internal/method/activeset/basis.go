package activeset

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Pivots are measured against the diagonal, which makes them free of the variables' units.
const (
	// A variable with a smaller pivot than dependentPivot is a combination of the others.
	dependentPivot = 1e-12
	// Variables with a pivot above safePivot enter first, so that the small pivots are accurate.
	safePivot = 1e-5
)

// Basis is a Cholesky factor of a positive semidefinite matrix on a changing set of its variables.
type Basis struct {
	// Members lists the variables in the order of the factor's rows.
	Members []int

	matrix []float64
	n      int
	// rows[i] has i + 1 entries.
	rows [][]float64
}

// NewBasis factors the full row-major n × n matrix on a largest independent set of the candidates,
// preferring the earlier ones.
func NewBasis(matrix []float64, n int, candidates []int) *Basis {
	return newBasis(matrix, n, candidates, nil)
}

func newBasis(matrix []float64, n int, candidates []int, scratch []float64) *Basis {
	b := &Basis{matrix: matrix, n: n}
	if b.factorAtOnce(candidates, scratch) {
		return b
	}
	for _, least := range []float64{safePivot, math.Sqrt(safePivot * dependentPivot), dependentPivot} {
		var doubtful []int
		for _, j := range candidates {
			row, pivot := b.border(j)
			if pivot > least*b.diagonal(j) {
				b.extend(j, row, pivot)
			} else if pivot > dependentPivot*b.diagonal(j) {
				doubtful = append(doubtful, j)
			}
		}
		candidates = doubtful
	}
	return b
}

func (b *Basis) diagonal(j int) float64 { return b.matrix[j*b.n+j] }

// factorAtOnce is the fast way, for candidates that are clearly independent.
func (b *Basis) factorAtOnce(candidates []int, scratch []float64) bool {
	const worstCondition = 1e8
	k := len(candidates)
	packed := slices.Grow(scratch[:0], k*k)[:k*k]
	for r, i := range candidates {
		for c := r; c < k; c++ {
			packed[r*k+c] = b.matrix[i*b.n+candidates[c]]
		}
	}
	if !(simd.Cholesky(packed, k) < worstCondition) {
		return false
	}
	b.Members = slices.Clone(candidates)
	for r := range k {
		b.rows = append(b.rows, packed[r*k:r*k+r+1])
	}
	return true
}

// border returns the row that j would add to the factor, less its last entry, and j's pivot.
func (b *Basis) border(j int) (row []float64, pivot float64) {
	row = b.column(j)
	b.forward(row)
	return row, b.diagonal(j) - simd.Dot(row, row)
}

func (b *Basis) column(j int) []float64 { return b.gather(b.matrix[j*b.n : (j+1)*b.n]) }

// gather returns the members' entries of v, with room for one more.
func (b *Basis) gather(v []float64) []float64 {
	entries := make([]float64, len(b.Members), len(b.Members)+1)
	for r, i := range b.Members {
		entries[r] = v[i]
	}
	return entries
}

func (b *Basis) extend(j int, row []float64, pivot float64) {
	b.Members = append(b.Members, j)
	b.rows = append(b.rows, append(row, math.Sqrt(pivot)))
}

// add takes j in even if it is dependent. Steps along that dependence are then very long.
func (b *Basis) add(j int) {
	const roundingPivot = 1e-14
	row, pivot := b.border(j)
	b.extend(j, row, max(pivot, roundingPivot*b.diagonal(j)))
}

// remove drops the member at position at, and restores the triangle by Givens rotations
// (Gill, Golub, Murray and Saunders, 1974).
func (b *Basis) remove(at int) {
	b.Members = slices.Delete(b.Members, at, at+1)
	b.rows = slices.Delete(b.rows, at, at+1)
	type rotation struct{ cos, sin float64 }
	rotations := make([]rotation, 0, len(b.rows)-at)
	for i := at; i < len(b.rows); i++ {
		row := b.rows[i][at:]
		carried := row[0]
		for c, r := range rotations {
			row[c], carried = r.cos*carried+r.sin*row[c+1], r.cos*row[c+1]-r.sin*carried
		}
		last := len(rotations)
		norm := math.Hypot(carried, row[last+1])
		rotations = append(rotations, rotation{carried / norm, row[last+1] / norm})
		row[last] = norm
		b.rows[i] = b.rows[i][:i+1]
	}
}

func (b *Basis) forward(v []float64) {
	for i, row := range b.rows {
		v[i] = (v[i] - simd.Dot(row[:i], v[:i])) / row[i]
	}
}

// solve multiplies v, which has an entry for each member, by the inverse of the members' matrix.
func (b *Basis) solve(v []float64) {
	b.forward(v)
	for i, row := range slices.Backward(b.rows) {
		v[i] /= row[i]
		simd.Axpy(v[:i], -v[i], row[:i])
	}
}

// Solve multiplies v by the inverse of the members' matrix, and sets its other entries to 0.
func (b *Basis) Solve(v []float64) {
	entries := b.gather(v)
	b.solve(entries)
	clear(v)
	for r, j := range b.Members {
		v[j] = entries[r]
	}
}

// InverseRow returns row r of the factor's inverse, as a vector of all variables. The matrix is the identity along those rows.
func (b *Basis) InverseRow(r int) []float64 {
	entries := make([]float64, r+1)
	entries[r] = 1
	vector := make([]float64, b.n)
	for i, row := range slices.Backward(b.rows[:r+1]) {
		vector[b.Members[i]] = entries[i] / row[i]
		simd.Axpy(entries[:i], -entries[i]/row[i], row[:i])
	}
	return vector
}

// Cancel sets the members' entries of v so that the matrix maps v to 0 on the members.
func (b *Basis) Cancel(v []float64) {
	for _, j := range b.Members {
		v[j] = 0
	}
	image := make([]float64, len(b.Members))
	for j, entry := range v {
		if entry != 0 {
			simd.Axpy(image, -entry, b.column(j))
		}
	}
	b.solve(image)
	for r, j := range b.Members {
		v[j] = image[r]
	}
}

// NullSpace returns a vector that the matrix maps to 0 for each variable outside the basis.
// The basis must have been built with all variables as candidates.
func (b *Basis) NullSpace() [][]float64 {
	var vectors [][]float64
	for j := range b.n {
		if slices.Contains(b.Members, j) {
			continue
		}
		vector := make([]float64, b.n)
		vector[j] = 1
		b.Cancel(vector)
		vectors = append(vectors, vector)
	}
	return vectors
}

// LastFirst lists n variables in the order in which a basis should prefer them: the last,
// which is the intercept if there is one, and then the others from the first.
func LastFirst(n int) []int {
	order := make([]int, n)
	for k := range order {
		order[k] = (k + n - 1) % n
	}
	return order
}
