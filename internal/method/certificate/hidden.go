package certificate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/krylov"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// FadedCurvature is the share of its weight below which a row's curvature shows that it may be separated,
// and so far that no gradient tells.
const FadedCurvature = 1e-5

// Resists reports whether c rises, or ends, as its variable moves for ever at this rate.
func Resists(c capability.Coordinate, rate float64) bool {
	return entry{Coordinate: c}.finalSlope(rate) > 0
}

// Unresisted returns a direction without the entries that their coordinates resist, or nil if only intercepts are left.
func Unresisted(direction []float64, coordinates []capability.Coordinate, variables objective.Variables) []float64 {
	free, left := slices.Clone(direction), false
	for j, c := range coordinates {
		if Resists(c, free[j]) {
			free[j] = 0
		}
		left = left || free[j] != 0 && !variables.IsIntercept(j)
	}
	if !left {
		return nil
	}
	return free
}

// HiddenRay returns the part of x along which the objective has next to no curvature, or nil. Rows that are separated
// so far that their slopes are lost among the others' show along nothing else. It is inverse iteration, by conjugate
// gradients, so it needs only the Hessian's products and a positive diagonal like its own. Entries that are 0 in x stay so.
func HiddenRay(x, diagonal []float64, maxProducts int, multiply func(dst, v []float64) error) (ray []float64, err error) {
	// Each pass keeps what curves by less than shift. The level rows' rates must come out well below levelRate.
	// A smaller part of x than leastShare is the solve's error.
	const passes, shift, reduction, leastShare = 3, FadedCurvature / 10, levelRate / 1e4, 1e-3
	held := make([]bool, len(x))
	system := krylov.System{
		Multiply: func(dst, v []float64) {
			err = cmp.Or(err, multiply(dst, v))
			for j := range dst {
				dst[j] += shift * diagonal[j] * v[j]
				if err != nil {
					dst[j] = math.NaN()
				} else if held[j] {
					dst[j] = 0
				}
			}
		},
		Precondition: func(dst, r []float64) { floats.DivTo(dst, r, diagonal) }, Reduction: reduction, MaxSteps: maxProducts,
	}
	ray = slices.Clone(x)
	hidden := 0.0
	for range passes {
		// A term may bar any move of a variable that should not move, so what is nearly 0 is held there.
		for j, weight := range diagonal {
			held[j] = weight*ray[j]*ray[j] <= shift*shift*hidden
			if held[j] {
				ray[j] = 0
			}
		}
		floats.Scale(shift, floats.MulTo(ray, ray, diagonal))
		new(krylov.CG).Solve(ray, ray, system)
		whole := 0.0
		hidden = 0
		for j, weight := range diagonal {
			hidden, whole = hidden+weight*ray[j]*ray[j], whole+weight*x[j]*x[j]
		}
		if err != nil || !(hidden > leastShare*leastShare*whole) {
			return nil, err
		}
	}
	return ray, nil
}
