package property

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// nearness is how far from a kink or a set's edge a point counts as on it, relative to its own size and unit.
	nearness = 3e-7
	// stationary is the greatest relative size of the least subgradient.
	stationary = 1e-6
)

var errNotStationary = errors.New("no subgradient is 0")

// oracle is the tests' own account of a term at an argument y, each entry of which may be off by slack.
type oracle func(y, slack vector) local

// local is a term's subdifferential near a point: slope, plus any point of a bounded set, plus any of a cone.
type local struct {
	value float64
	slope vector
	// lowest returns the bounded set's point that is lowest along a direction. It and normals may be nil.
	lowest  func(along vector) vector
	normals cone
	outside bool
}

// placed is a term's local account, and the map from x to its argument.
type placed struct {
	local
	k *mat.Dense
}

// verify returns the objective at x, or an error unless 0 is among the subgradients of the terms' sum.
func verify(terms []term, x, unit vector) (objective float64, err error) {
	n := len(x)
	var all []placed
	// slope is the sum of the fixed slopes, and size that of the parts of each coordinate.
	slope, size := make(vector, n), make(vector, n)
	for _, t := range terms {
		slack := times(nearness, product(absolute(t.k), plus(magnitudes(x), 1, unit)))
		y := product(t.k, x)
		at := t.oracle(y, slack)
		if at.outside {
			return 0, fmt.Errorf("x is outside %s", t.name)
		}
		objective += at.value
		all = append(all, placed{at, t.k})
		if at.slope != nil {
			floats.Add(slope, product(t.k.T(), at.slope))
		}
		if t.farOut {
			floats.Add(size, product(absolute(t.k).T(), magnitudes(at.slope)))
			continue
		}
		floats.Add(size, t.slopeSize(at))
		floats.AddScaled(size, 1e-3, t.typicalSlope(unit))
	}
	// A variable that only sets see has no slope of its own to be measured by.
	least := max(1e-6*floats.Max(floats.MulTo(make(vector, n), size, unit)), 1e-300)
	for j := range size {
		size[j] = max(size[j], least/unit[j])
	}
	// The sets' normals count among the parts too, once their sizes are known.
	left := math.Inf(1)
	for range 3 {
		if left, size = leastSubgradient(all, slope, size); left <= stationary {
			return objective, nil
		}
	}
	return objective, fmt.Errorf("%w: the least is %.2g of its parts", errNotStationary, left)
}

// leastSubgradient returns the least norm, in the given sizes, of a subgradient, and the sizes with its parts'.
// An extra coordinate, 1 for a point of the bounded sets' sum and 0 for a normal,
// turns that into a projection onto a cone.
func leastSubgradient(all []placed, slope, size vector) (left float64, grown vector) {
	n := len(slope)
	scaled := func(v vector, last float64) vector { return append(floats.DivTo(make(vector, n), v, size), last) }
	whole := cone(func(along vector) []vector {
		along = scaled(along[:n], 0)[:n]
		var generators []vector
		point := slope
		for _, p := range all {
			if p.lowest != nil {
				point = plus(point, 1, product(p.k.T(), p.lowest(product(p.k, along))))
			}
			if p.normals != nil {
				for _, normal := range p.normals(product(p.k, along)) {
					generators = append(generators, scaled(product(p.k.T(), normal), 0))
				}
			}
		}
		return append(generators, scaled(point, 1))
	})
	point, parts := whole.nearest(basis(n+1, n, 1))
	if point[n] <= 0 {
		return math.Inf(1), size
	}
	return norm(point[:n]) / point[n], build(n, func(j int) float64 { return size[j] * max(1, parts[j]/point[n]) })
}

// typicalSlope returns the size of the term's slope in each variable, one unit from 0.
func (t term) typicalSlope(unit vector) vector {
	y := product(t.k, build(len(unit), func(j int) float64 { return unit[j] * math.Sin(float64(1+3*j)) }))
	return t.slopeSize(t.oracle(y, make(vector, len(y))))
}

// slopeSize returns the size of the parts of the term's slope in each variable, normals aside.
func (t term) slopeSize(at local) vector {
	parts := make(vector, t.k.RawMatrix().Rows)
	if at.slope != nil {
		parts = magnitudes(at.slope)
	}
	if at.lowest != nil {
		floats.Add(parts, magnitudes(at.lowest(build(len(parts), func(int) float64 { return 1 }))))
	}
	return product(absolute(t.k).T(), parts)
}
