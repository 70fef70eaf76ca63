package inference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// covariance is scale·DᵀCD, where D's rows are the axes of the inverse Hessian.
type covariance struct {
	axes  [][]float64
	scale float64
	// core is C, or nil for the identity.
	core *mat.Dense
}

func covarianceOf(r Request, sums *fitSums, dispersion float64) covariance {
	k := len(r.Inverse.Axes)
	// The axes are those of the mean loss, and the information is that of the sum.
	c := covariance{axes: r.Inverse.Axes, scale: 1 / r.Problem.Model.Weight}
	if k == 0 {
		return c
	}
	if sums.information != nil {
		c.scale, c.core = 1, new(mat.Dense)
		if c.core.Inverse(unpack(sums.information, k)) != nil {
			return covariance{axes: c.axes, scale: math.NaN()}
		}
	}
	if !r.Errors.isSandwich() {
		if estimatesDispersion(r) {
			c.scale *= dispersion
		}
		return c
	}
	bread := c.core
	c.scale, c.core = c.scale*c.scale, unpack(sums.meat, k)
	if bread != nil {
		c.core.Product(bread, unpack(sums.meat, k), bread)
	}
	switch {
	case r.Errors != Clustered:
	case sums.clusters > 1:
		c.scale *= sums.clusters / (sums.clusters - 1)
	default:
		c.scale = math.NaN()
	}
	return c
}

func unpack(packed []float64, k int) *mat.Dense {
	full := mat.NewDense(k, k, nil)
	for i := range k {
		for l, entry := range packed[:k-i] {
			full.Set(i, i+l, entry)
			full.Set(i+l, i, entry)
		}
		packed = packed[k-i:]
	}
	return full
}

// expand returns the standard errors of n variables and, unless they are too many, the whole matrix.
func (c covariance) expand(n int, unidentified []int) (standardErrors []float64, full [][]float64) {
	standardErrors = make([]float64, n)
	if n <= MostCovariance {
		full = slices.Collect(slices.Chunk(make([]float64, n*n), n))
	}
	for i, axis := range c.axes {
		image := axis
		if c.core != nil {
			image = make([]float64, n)
			for l, other := range c.axes {
				simd.Axpy(image, c.core.At(i, l), other)
			}
		}
		for j, entry := range axis {
			standardErrors[j] += entry * image[j]
			if full != nil {
				simd.Axpy(full[j][j:], c.scale*entry, image[j:])
			}
		}
	}
	floats.Scale(c.scale, standardErrors)
	for _, j := range unidentified {
		standardErrors[j] = math.NaN()
	}
	for j, variance := range standardErrors {
		standardErrors[j] = math.Sqrt(max(variance, 0))
	}
	for j := range full {
		for l := j; l < n; l++ {
			if math.IsNaN(standardErrors[j] + standardErrors[l]) {
				full[j][l] = math.NaN()
			}
			full[l][j] = full[j][l]
		}
	}
	return standardErrors, full
}
