package component

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Polyhedron returns {x : lower ≤ Ax ≤ upper}, which must have a point. A bound may be infinite,
// and a nil list has no bounds.
func Polyhedron(a mat.Matrix, lower, upper []float64) (Set, error) {
	rows, err := finiteMatrix(a)
	if err != nil {
		return nil, err
	}
	count, size := rows.Dims()
	if lower == nil {
		lower = slices.Repeat([]float64{math.Inf(-1)}, count)
	}
	if upper == nil {
		upper = slices.Repeat([]float64{math.Inf(1)}, count)
	}
	if len(lower) != count || len(upper) != count {
		return nil, fmt.Errorf("the matrix has %d rows, but there are %d lower and %d upper bounds", count, len(lower), len(upper))
	}
	if _, err := Box(lower, upper); err != nil {
		return nil, err
	}
	p := &polyhedron{a: rows, lower: slices.Clone(lower), upper: slices.Clone(upper)}
	if !p.project(make([]float64, size)) {
		return nil, errors.New("the rows contradict each other, so the polyhedron is empty")
	}
	return cataloguedSet(p)
}

type polyhedron struct {
	a            matrix.Matrix
	lower, upper []float64
	active       faces
	normal       scratch
}

func (p *polyhedron) Size() int {
	_, size := p.a.Dims()
	return size
}

func (p *polyhedron) Form() capability.SetForm {
	return capability.SetForm{Inequalities: func(int) (a matrix.Matrix, lower, upper []float64) { return p.a, p.lower, p.upper }}
}

func (*polyhedron) InMetric() capability.MetricProx { return nil }

func (p *polyhedron) Jacobian() capability.Jacobian { return p.projectionJacobian }

func (p *polyhedron) Project(x []float64) { p.project(x) }

func (p *polyhedron) projectionJacobian(x []float64, _ float64) capability.LowRank {
	jacobian := multiple(1, len(x))
	p.project(slices.Clone(x))
	for _, q := range p.active.basis {
		jacobian = jacobian.Plus(-1, slices.Clone(q))
	}
	return jacobian
}

// Recede is the distance of the rates from the directions that stay in the set.
func (p *polyhedron) Recede(rates, slack []float64) float64 {
	cone, leaves := &polyhedron{a: p.a, lower: slices.Clone(p.lower), upper: slices.Clone(p.upper)}, false
	for i := range p.lower {
		if isFinite(p.lower[i]) {
			cone.lower[i] = 0
		}
		if isFinite(p.upper[i]) {
			cone.upper[i] = 0
		}
		rate := capability.RateAcross(mat.Row(nil, i, p.a), rates, slack)
		leaves = leaves || rate < cone.lower[i] || rate > cone.upper[i]
	}
	if !leaves {
		return 0
	}
	nearest := slices.Clone(rates)
	cone.project(nearest)
	return floats.Distance(rates, nearest, 2)
}

// faceRounding is the relative size of what rounding leaves of a violation, or of a normal in the span of others.
const faceRounding = 1e-12

// project is Goldfarb and Idnani's dual active-set method (1983). It reports false if the set is empty.
func (p *polyhedron) project(x []float64) bool {
	// The method is finite, so this many faces for each row only guards against a cycle of roundings.
	const mostVisits = 20
	p.active.keep(0)
	reach := norm(x)
	for range mostVisits * (len(p.lower) + 1) {
		reach = max(reach, norm(x))
		normal, violation := p.mostViolated(x, reach)
		if violation == 0 {
			break
		}
		if normal == nil || !p.active.enforce(x, normal, violation) {
			return false
		}
	}
	return true
}

// mostViolated returns the unit outward normal of the face that x is farthest beyond, and that distance.
// The normal is nil for a row of zeros.
func (p *polyhedron) mostViolated(x []float64, reach float64) (normal []float64, violation float64) {
	worst, factor := -1, 0.0
	for i, lower := range p.lower {
		value, length := p.a.RowDot(i, x), math.Sqrt(p.a.RowNormSquared(i))
		excess := value - min(max(value, lower), p.upper[i])
		if distance := math.Abs(excess) / length; distance > max(violation, faceRounding*reach) {
			worst, factor, violation = i, math.Copysign(1/length, excess), distance
		}
	}
	if worst >= 0 && isFinite(factor) {
		normal = p.normal.take(len(x))
		clear(normal)
		p.a.AddRow(normal, factor, worst)
	}
	return normal, violation
}

// faces are the active constraints: their normals, multipliers and QR factorisation, with R by columns.
type faces struct {
	normals, basis, columns [][]float64
	multipliers             []float64
	coefficients, rest      scratch
}

// keep forgets all but the first faces, and keeps the others' storage.
func (f *faces) keep(count int) {
	f.normals, f.basis, f.columns, f.multipliers = f.normals[:count], f.basis[:count], f.columns[:count], f.multipliers[:count]
}

// appendCopy reuses the storage of a vector that the list once had.
func appendCopy(list [][]float64, v []float64) [][]float64 {
	list = slices.Grow(list, 1)[:len(list)+1]
	list[len(list)-1] = append(list[len(list)-1][:0], v...)
	return list
}

// split returns a normal's coefficients in the basis, with room for one more, and what is left of it.
func (f *faces) split(normal []float64) (coefficients, rest []float64) {
	coefficients, rest = f.coefficients.take(len(f.basis)+1), f.rest.copyOf(normal)
	clear(coefficients)
	for range 2 {
		for k, q := range f.basis {
			c := simd.Dot(q, rest)
			coefficients[k] += c
			simd.Axpy(rest, -c, q)
		}
	}
	return coefficients, rest
}

func (f *faces) add(normal []float64, multiplier float64) {
	column, rest := f.split(normal)
	column[len(f.basis)] = norm(rest)
	floats.Scale(1/column[len(f.basis)], rest)
	f.normals, f.basis, f.columns = appendCopy(f.normals, normal), appendCopy(f.basis, rest), appendCopy(f.columns, column)
	f.multipliers = append(f.multipliers, multiplier)
}

// drop adds the later faces again, each in the place of the one before it.
func (f *faces) drop(k int) {
	normals, multipliers := f.normals[k+1:], f.multipliers[k+1:]
	f.keep(k)
	for i, normal := range normals {
		f.add(normal, multipliers[i])
	}
}

// enforce moves x onto a violated face, and lets go of the faces whose multipliers reach 0 on the way.
func (f *faces) enforce(x, normal []float64, violation float64) bool {
	for multiplier := 0.0; ; {
		rates, rest := f.split(normal)
		step, leaving := math.Inf(1), -1
		squares := simd.Dot(rest, rest)
		if squares > faceRounding*faceRounding {
			step = violation / squares
		}
		for k, column := range slices.Backward(f.columns) {
			rates[k] /= column[k]
			simd.Axpy(rates[:k], -rates[k], column[:k])
			if rates[k] > faceRounding && f.multipliers[k] < step*rates[k] {
				step, leaving = f.multipliers[k]/rates[k], k
			}
		}
		if !isFinite(step) {
			return false
		}
		simd.Axpy(x, -step, rest)
		simd.Axpy(f.multipliers, -step, rates[:len(f.multipliers)])
		multiplier, violation = multiplier+step, violation-step*squares
		if leaving < 0 {
			f.add(normal, multiplier)
			return true
		}
		f.drop(leaving)
	}
}
