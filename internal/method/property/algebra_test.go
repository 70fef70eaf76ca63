package property

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type vector = []float64

func build(n int, entry func(i int) float64) vector {
	v := make(vector, n)
	for i := range v {
		v[i] = entry(i)
	}
	return v
}

func basis(n, j int, value float64) vector {
	v := make(vector, n)
	v[j] = value
	return v
}

func plus(a vector, scale float64, b vector) vector {
	return floats.AddScaledTo(make(vector, len(a)), a, scale, b)
}

func times(scale float64, v vector) vector { return floats.ScaleTo(make(vector, len(v)), scale, v) }

func norm(v vector) float64 { return floats.Norm(v, 2) }

func sign(v float64) float64 { return math.Copysign(1, v) }

// withNorm returns v scaled to the given length, or 0 for 0.
func withNorm(length float64, v vector) vector {
	if norm(v) == 0 {
		return v
	}
	return times(length/norm(v), v)
}

func product(a mat.Matrix, x vector) vector {
	rows, _ := a.Dims()
	return build(rows, func(i int) float64 { return floats.Dot(mat.Row(nil, i, a), x) })
}

func absolute(a mat.Matrix) *mat.Dense {
	var b mat.Dense
	b.Apply(func(_, _ int, v float64) float64 { return math.Abs(v) }, a)
	return &b
}

func magnitudes(v vector) vector { return build(len(v), func(i int) float64 { return math.Abs(v[i]) }) }

func matrixOf(rows, cols int, entry func(i, j int) float64) *mat.Dense {
	return mat.NewDense(rows, cols, build(rows*cols, func(k int) float64 { return entry(k/cols, k%cols) }))
}

// leastNorm returns the least-squares solution of Ax = b that is nearest to 0.
func leastNorm(a mat.Matrix, b vector) vector {
	var svd mat.SVD
	svd.Factorize(a, mat.SVDThin)
	var x mat.VecDense
	svd.SolveVecTo(&x, mat.NewVecDense(len(b), b), svd.Rank(1e-14))
	return x.RawVector().Data
}

// cone lists generators of a convex cone, among them one that is lowest along the given direction.
type cone func(along vector) []vector

// nearest returns the cone's point that is nearest to target, by Lawson and Hanson's method,
// and the size of the parts that add up to each of its entries.
func (c cone) nearest(target vector) (point, parts vector) {
	var used []vector
	var weights vector
	point, parts = make(vector, len(target)), make(vector, len(target))
	for range 2000 {
		left := plus(point, -1, target)
		var best vector
		lowest := -1e-13*norm(left) - 1e-16*norm(target)
		for _, g := range c(left) {
			if g = withNorm(1, g); floats.Dot(g, left) < lowest {
				best, lowest = g, floats.Dot(g, left)
			}
		}
		if best == nil || norm(left) < 1e-10*norm(target) {
			break
		}
		used, weights = refit(append(used, best), append(weights, 0), target)
		next := make(vector, len(target))
		clear(parts)
		for i, g := range used {
			floats.AddScaled(parts, weights[i], magnitudes(g))
			floats.AddScaled(next, weights[i], g)
		}
		if floats.Equal(next, point) {
			break
		}
		point = next
	}
	return point, parts
}

// refit moves the weights towards the best fit, and drops each generator whose weight reaches 0.
func refit(used []vector, weights, target vector) ([]vector, vector) {
	for len(used) > 0 {
		fit := leastNorm(matrixOf(len(target), len(used), func(i, j int) float64 { return used[j][i] }), target)
		share, first := 1.0, -1
		for i, w := range fit {
			if w < 0 && weights[i]/(weights[i]-w) <= share {
				share, first = weights[i]/(weights[i]-w), i
			}
		}
		if first < 0 {
			return used, fit
		}
		weights = plus(weights, share, plus(fit, -1, weights))
		used, weights = slices.Delete(used, first, first+1), slices.Delete(weights, first, first+1)
	}
	return nil, nil
}
