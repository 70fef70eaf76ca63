package problemfile

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/pkg/component"
)

var (
	ballFields = []schema.Field{
		centerField, schema.Optional("radius", schema.NonNegative, "the radius r"),
		schema.Optional("centers", matrixForm, "one center a row, each with a term of its own"),
	}
	planeFields = []schema.Field{schema.Required("normal", vectorForm, "the vector a"), schema.Optional("offset", numberForm, "the number b")}
)

var setTypes = catalogue[[]component.Set]{
	{"box", "lower ≤ x ≤ upper", []schema.Field{
		schema.Optional("lower", boundsForm, "the lower bounds"), schema.Optional("upper", boundsForm, "the upper bounds"),
	}, buildBox},
	{"ball", "‖x − c‖₂ ≤ r", ballFields, ball(component.Ball)},
	{"l1_ball", "‖x − c‖₁ ≤ r", ballFields, ball(component.L1Ball)},
	{"halfspace", "aᵀx ≤ b", planeFields, plane(component.Halfspace)},
	{"hyperplane", "aᵀx = b", planeFields, plane(component.Hyperplane)},
	{"affine", "Ax = b", []schema.Field{schema.Required("matrix", matrixForm, "the matrix A"), targetField}, buildAffine},
	{polyhedronType, "lower ≤ Ax ≤ upper, row by row", polyhedronFields, buildPolyhedron},
	{"simplex", "x ≥ 0 and Σx = total", []schema.Field{schema.Optional("total", schema.NonNegative, "the sum of the entries")}, buildSimplex},
}

func buildBox(s *scope) []component.Set {
	lower, upper := s.vector("lower", anyBound), s.vector("upper", anyBound)
	return one(s, "give each variable a lower bound that is not above its upper bound",
		func() (component.Set, error) { return component.Box(lower, upper) })
}

func ball(construct func([]float64, float64) (component.Set, error)) func(*scope) []component.Set {
	return func(s *scope) []component.Set {
		radius := s.number("radius", 1)
		around := func(center []float64) []component.Set {
			return one(s, "check its radius", func() (component.Set, error) { return construct(center, radius) })
		}
		if s.node.Get("centers") == nil {
			return around(s.vector("center", anyFinite))
		}
		centers := s.matrix("centers")
		if centers == nil {
			return nil
		}
		var balls []component.Set
		count, _ := centers.Dims()
		for i := range count {
			balls = append(balls, around(mat.Row(nil, i, centers))...)
		}
		return balls
	}
}

func plane(construct func([]float64, float64) (component.Set, error)) func(*scope) []component.Set {
	return func(s *scope) []component.Set {
		normal := s.vector("normal", anyFinite)
		return one(s, "give a normal that is not 0", func() (component.Set, error) { return construct(normal, s.number("offset", 0)) })
	}
}

func buildAffine(s *scope) []component.Set {
	a, b := s.equations()
	return one(s, "mend the equations; or, for the points that fit them best, make the constraint {type: least_squares}",
		func() (component.Set, error) { return component.Affine(a, b) })
}

func buildSimplex(s *scope) []component.Set {
	return one(s, "check its total", func() (component.Set, error) { return component.Simplex(s.number("total", 1)) })
}
