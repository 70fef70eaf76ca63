package property

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/pkg/component"
)

// function is a term of the catalogue, beside the tests' own account of it.
type function struct {
	name   string
	term   component.Term
	oracle oracle
	// prox is nil unless the tests know it; an envelope needs it.
	prox func(y vector, step float64) vector
	// rows, unless nil, maps the term's argument to the oracle's.
	rows *mat.Dense
}

func l1(weights, centre vector) function {
	return function{
		name: "l1", term: must(component.WeightedL1(weights, centre)),
		oracle: func(y, slack vector) local {
			offset := plus(y, -1, centre)
			return local{value: floats.Dot(weights, magnitudes(offset)), lowest: func(along vector) vector {
				return floats.MulTo(make(vector, len(y)), weights, signs(offset, slack, along))
			}}
		},
		prox: func(y vector, step float64) vector {
			return build(len(y), func(i int) float64 { return y[i] - min(max(y[i]-centre[i], -step*weights[i]), step*weights[i]) })
		},
	}
}

// norms is w times the sum of the Euclidean norms of groups of y − centre.
func norms(w float64, groups [][]int, centre vector) oracle {
	return func(y, slack vector) (at local) {
		offset := plus(y, -1, centre)
		for _, group := range groups {
			at.value += w * norm(pick(offset, group))
		}
		at.lowest = func(along vector) vector {
			slope := make(vector, len(y))
			for _, group := range groups {
				outward := pick(offset, group)
				if norm(outward) <= norm(pick(slack, group)) {
					outward = times(-1, pick(along, group))
				}
				for k, v := range withNorm(w, outward) {
					slope[group[k]] = v
				}
			}
			return slope
		}
		return at
	}
}

func pick(v vector, entries []int) vector {
	return build(len(entries), func(k int) float64 { return v[entries[k]] })
}

func first(n int) []int {
	entries := make([]int, n)
	for i := range entries {
		entries[i] = i
	}
	return entries
}

func l2(w float64, centre vector) function {
	return function{
		name: "l2", term: must(component.L2(w, centre)), oracle: norms(w, [][]int{first(len(centre))}, centre),
		prox: func(y vector, step float64) vector {
			offset := plus(y, -1, centre)
			return plus(y, -1, withNorm(min(step*w, norm(offset)), offset))
		},
	}
}

func groupL2(w float64, groups [][]int, n int) function {
	return function{name: "group_l2", term: must(component.GroupL2(w, groups)), oracle: norms(w, groups, make(vector, n))}
}

func linf(w float64, centre vector) function {
	return function{name: "linf", term: must(component.LInf(w, centre)), oracle: func(y, slack vector) local {
		offset := plus(y, -1, centre)
		top := floats.Norm(offset, math.Inf(1))
		return local{value: w * top, lowest: func(along vector) (best vector) {
			for i, v := range offset {
				for _, side := range []float64{1, -1} {
					if side*v >= top-2*floats.Max(slack) && (best == nil || side*w*along[i] < floats.Dot(best, along)) {
						best = basis(len(y), i, side*w)
					}
				}
			}
			return best
		}}
	}}
}

func squares(name string, term component.Term, weights, centre vector) function {
	return function{name: name, term: term, oracle: func(y, _ vector) local {
		offset := plus(y, -1, centre)
		slope := floats.MulTo(make(vector, len(y)), weights, offset)
		return local{value: floats.Dot(slope, offset) / 2, slope: slope}
	}}
}

// affineSlope is the function whose gradient is My + c, or that map as an operator, whose value is 0.
func affineSlope(name string, term component.Term, m mat.Matrix, c vector) function {
	return function{name: name, term: term, oracle: func(y, _ vector) local {
		at := local{slope: plus(product(m, y), 1, c)}
		if name != "operator" {
			at.value = floats.Dot(plus(at.slope, 1, c), y) / 2
		}
		return at
	}}
}

func indicator(r region) function {
	return function{
		name: r.name, term: must(component.Indicator(r.set)),
		oracle: func(y, slack vector) (at local) {
			at.normals, at.outside = r.edge(y, slack)
			return at
		},
		prox: func(y vector, _ float64) vector { return r.project(y) },
	}
}

func distance(w float64, r region) function {
	return function{name: "distance to " + r.name, term: must(component.Distance(w, r.set)), oracle: func(y, slack vector) local {
		away := plus(y, -1, r.project(y))
		normals, outside := r.edge(y, slack)
		if outside {
			return local{value: w * norm(away), slope: withNorm(w, away)}
		}
		return local{value: w * norm(away), lowest: func(along vector) vector {
			normal, _ := normals.nearest(times(-1, along))
			return withNorm(w, normal)
		}}
	}}
}

func squaredDistance(w float64, r region) function {
	f := envelope(1/w, indicator(r))
	f.name, f.term = "squared_distance to "+r.name, must(component.SquaredDistance(w, r.set))
	return f
}

func envelope(mu float64, f function) function {
	return function{name: "envelope of " + f.name, term: must(component.Envelope(mu, f.term)), oracle: func(y, slack vector) local {
		p := f.prox(y, mu)
		away := plus(y, -1, p)
		return local{value: f.oracle(p, slack).value + floats.Dot(away, away)/(2*mu), slope: times(1/mu, away)}
	}}
}

// logCosh is a user's own term, w·Σ log cosh((y − centre)/unit), with a gradient and nothing else.
type logCosh struct {
	w            float64
	centre, unit vector
}

func (f logCosh) Value(y vector) float64 {
	sum := 0.0
	for i, v := range y {
		a := math.Abs(v-f.centre[i]) / f.unit[i]
		sum += a + math.Log1p(math.Exp(-2*a)) - math.Ln2
	}
	return f.w * sum
}

func (f logCosh) AddGradient(dst vector, scale float64, y vector) {
	for i, v := range y {
		dst[i] += scale * f.w * math.Tanh((v-f.centre[i])/f.unit[i]) / f.unit[i]
	}
}

func (f logCosh) Lipschitz() float64 { return f.w / (floats.Min(f.unit) * floats.Min(f.unit)) }

func (f logCosh) function() function {
	return function{name: "own smooth term", term: f, oracle: func(y, _ vector) local {
		at := local{value: f.Value(y), slope: make(vector, len(y))}
		f.AddGradient(at.slope, 1, y)
		return at
	}}
}

// ownProx hides all of a term but its value and prox, as a user's own term would have.
func ownProx(f function) function {
	f.name, f.term = "own "+f.name, struct{ component.Proximable }{f.term.(component.Proximable)}
	return f
}
