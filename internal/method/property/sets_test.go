package property

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/pkg/component"
)

// region is a set of the catalogue, beside the tests' own account of it.
type region struct {
	name    string
	set     component.Set
	project func(y vector) vector
	// edge returns the normals near y, and whether y is outside.
	edge func(y, slack vector) (normals cone, outside bool)
}

func listed(generators ...vector) cone { return func(vector) []vector { return generators } }

// region draws a set that holds inside, often on its edge. Entries have the given units.
func (d *drawer) region(inside, unit vector) region {
	room := d.Float64() * float64(min(1, d.IntN(5)))
	switch kind := d.IntN(8); {
	case kind == 0:
		centre := plus(inside, 1, d.point(unit))
		return ball(centre, norm(plus(inside, -1, centre))*(1.05+room))
	case kind == 1:
		centre := plus(inside, 1, d.point(unit))
		return l1Ball(centre, floats.Distance(inside, centre, 1)*(1+room))
	case kind == 2 || kind == 3:
		normal := d.rows(1, unit).RawRowView(0)
		return halfspace(normal, floats.Dot(normal, inside)+room)
	case kind == 4:
		a := d.rows(1+d.IntN(max(1, len(unit)/2)), unit)
		return flat(a, product(a, inside), unit)
	case kind == 5 && floats.Min(inside) >= 0 && floats.Sum(inside) > 0:
		return simplex(floats.Sum(inside))
	}
	side := func(sign float64) vector {
		return build(len(unit), func(i int) float64 {
			if d.IntN(4) == 0 {
				return math.Inf(int(sign))
			}
			return inside[i] + sign*unit[i]*d.Float64()*float64(min(1, d.IntN(8)))
		})
	}
	return box(side(-1), side(1))
}

func box(lower, upper vector) region {
	return region{
		name: "box", set: must(component.Box(lower, upper)),
		project: func(y vector) vector {
			return build(len(y), func(i int) float64 { return min(max(y[i], lower[i]), upper[i]) })
		},
		edge: func(y, slack vector) (cone, bool) {
			var normals []vector
			outside := false
			for i, v := range y {
				if v <= lower[i]+slack[i] {
					normals = append(normals, basis(len(y), i, -1))
				}
				if v >= upper[i]-slack[i] {
					normals = append(normals, basis(len(y), i, 1))
				}
				outside = outside || v < lower[i]-slack[i] || v > upper[i]+slack[i]
			}
			return listed(normals...), outside
		},
	}
}

// level is the edge of {excess ≤ 0}.
func level(excess, slack float64, normals cone) (cone, bool) {
	if excess < -slack {
		return listed(), false
	}
	return normals, excess > slack
}

func ball(centre vector, radius float64) region {
	return region{
		name: "ball", set: must(component.Ball(centre, radius)),
		project: func(y vector) vector {
			offset := plus(y, -1, centre)
			if norm(offset) <= radius {
				return y
			}
			return plus(centre, 1, withNorm(radius, offset))
		},
		edge: func(y, slack vector) (cone, bool) {
			offset := plus(y, -1, centre)
			if radius <= norm(slack) {
				return box(centre, centre).edge(y, build(len(y), func(int) float64 { return norm(slack) }))
			}
			return level(norm(offset)-radius, norm(slack), listed(offset))
		},
	}
}

func halfspace(normal vector, offset float64) region {
	return region{
		name: "halfspace", set: must(component.Halfspace(normal, offset)),
		project: func(y vector) vector {
			return plus(y, -max(0, floats.Dot(normal, y)-offset)/floats.Dot(normal, normal), normal)
		},
		edge: func(y, slack vector) (cone, bool) {
			return level(floats.Dot(normal, y)-offset, floats.Dot(magnitudes(normal), slack), listed(normal))
		},
	}
}

// flat is the hyperplane or the affine set Ay = b.
func flat(a *mat.Dense, b, unit vector) region {
	r := region{
		name: "hyperplane", set: must(component.Hyperplane(a.RawRowView(0), b[0])),
		project: func(y vector) vector { return plus(y, 1, leastNorm(a, plus(b, -1, product(a, y)))) },
		edge: func(y, slack vector) (cone, bool) {
			off, allowed := plus(product(a, y), -1, b), product(absolute(a), slack)
			return bothWays(a), slices.ContainsFunc(plus(magnitudes(off), -1, allowed), func(v float64) bool { return v > 0 })
		},
	}
	if len(b) > 1 && len(unit) > 1 {
		r.name, r.set = "affine", must(component.Affine(a, b))
	}
	return r
}

// bothWays returns the span of a's rows.
func bothWays(a *mat.Dense) cone {
	var normals []vector
	for i := range a.RawMatrix().Rows {
		normals = append(normals, a.RawRowView(i), times(-1, a.RawRowView(i)))
	}
	return listed(normals...)
}

// lowered returns max(v − t, 0) for the t that makes its sum the total.
func lowered(v vector, total float64) vector {
	sorted := slices.Sorted(slices.Values(v))
	slices.Reverse(sorted)
	t, sum := math.Inf(-1), 0.0
	for k, entry := range sorted {
		sum += entry
		t = max(t, (sum-total)/float64(k+1))
	}
	return build(len(v), func(i int) float64 { return max(v[i]-t, 0) })
}

func simplex(total float64) region {
	return region{
		name: "simplex", set: must(component.Simplex(total)),
		project: func(y vector) vector { return lowered(y, total) },
		edge: func(y, slack vector) (cone, bool) {
			ones := build(len(y), func(int) float64 { return 1 })
			floor, outside := box(make(vector, len(y)), times(math.Inf(1), ones)).edge(y, slack)
			return listed(append(floor(nil), ones, times(-1, ones))...), outside || math.Abs(floats.Sum(y)-total) > floats.Sum(slack)
		},
	}
}

func l1Ball(centre vector, radius float64) region {
	return region{
		name: "l1_ball", set: must(component.L1Ball(centre, radius)),
		project: func(y vector) vector {
			offset := plus(y, -1, centre)
			if floats.Norm(offset, 1) <= radius {
				return y
			}
			kept := lowered(magnitudes(offset), radius)
			return build(len(y), func(i int) float64 { return centre[i] + sign(offset[i])*kept[i] })
		},
		edge: func(y, slack vector) (cone, bool) {
			offset := plus(y, -1, centre)
			return level(floats.Norm(offset, 1)-radius, floats.Sum(slack), func(along vector) []vector {
				return []vector{signs(offset, slack, along)}
			})
		},
	}
}

// signs returns those of v, and where v is about 0 those that are lowest along a direction.
func signs(v, slack, along vector) vector {
	return build(len(v), func(i int) float64 {
		if math.Abs(v[i]) <= slack[i] {
			return -sign(along[i])
		}
		return sign(v[i])
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
