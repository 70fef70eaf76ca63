package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	firstDamping, leastDamping, mostDamping = 1e-4, 1e-12, 10
	// growth is how much a squared residual may rise before the step counts as a failure.
	growth = 1.001
)

// anderson chooses the mix of recent steps whose residual is least (Anderson, 1965), regularised and safeguarded
// as by Fu, Zhang and Boyd (2020). It sees only the residuals' inner products.
type anderson struct {
	memory, kept int
	// newest is the slot of the last cycle, and base that of the last one that was not undone.
	newest, base int
	products     [maxMemory][maxMemory]float64
	// mixed reports that the next state is a mix, and undone that the last was one and failed.
	mixed, undone bool
	damping       float64
}

func newAnderson(memory int) anderson {
	return anderson{memory: memory, newest: -1, damping: firstDamping}
}

// record adds a cycle, given its residual's square and products with those in the slots, and returns the mix.
// noise is the rounding error of a residual.
func (a *anderson) record(square, noise float64, products []float64) []float64 {
	slot := (a.newest + 1) % a.memory
	for s := range a.kept {
		a.products[slot][s], a.products[s][slot] = products[s], products[s]
	}
	a.products[slot][slot] = square
	a.newest, a.kept = slot, max(a.kept, slot+1)
	mix := make([]float64, a.kept)
	a.undone = a.mixed && !(square <= growth*a.products[a.base][a.base])
	if a.undone {
		// What the step taught stays in the history.
		a.mixed, a.damping = false, min(30*a.damping, mostDamping)
		mix[a.base] = 1
		return mix
	}
	if a.mixed {
		a.damping = max(a.damping/3, leastDamping)
	}
	a.base = slot
	a.mixed = a.kept > 1 && square > 0 && a.solve(mix, noise)
	if !a.mixed {
		clear(mix)
		mix[slot] = 1
	}
	return mix
}

// solve minimises ‖r + Σ γₛ(rₛ − r)‖² + damping·‖r‖²‖γ‖², r being the newest residual.
// Where the residual stands still, as it does when the state drifts, the damping leaves the plain step.
func (a *anderson) solve(mix []float64, noise float64) bool {
	const regularisation, mostWeight = 1e-12, 1e6
	var system [maxMemory * maxMemory]float64
	k, p := a.kept, &a.products
	square := p[a.newest][a.newest]
	for s := range k {
		for u := s; u < k; u++ {
			system[s*k+u] = p[s][u] - p[s][a.newest] - p[u][a.newest] + square
		}
		system[s*k+s] = math.Abs(system[s*k+s]) + a.damping*square + regularisation*p[s][s] + noise*math.Sqrt(p[s][s]+square)
		mix[s] = square - p[s][a.newest]
	}
	simd.Cholesky(system[:k*k], k)
	simd.CholeskySolve(mix[:k], system[:k*k])
	mix[a.newest] += 1 - floats.Sum(mix[:k])
	return floats.Norm(mix[:k], 1) < mostWeight
}
