package problemfile

import (
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const polyhedronType = "polyhedron"

var polyhedronFields = []schema.Field{
	schema.Required("matrix", matrixForm, "the matrix A"),
	schema.Optional("lower", boundsForm, "the lower bound of each row"), schema.Optional("upper", boundsForm, "the upper bound of each row"),
}

// isPlainPolyhedron reports a term that only asks for a point of a polyhedron, and not for the distance to one.
// It is built as a box of its rows, which needs no projection and may be empty.
func (s *scope) isPlainPolyhedron() bool {
	kind := s.node.Get("type").Text()
	return s.node.Get("envelope") == nil &&
		(kind == polyhedronType || kind == indicatorType && s.node.Get("set").Get("type").Text() == polyhedronType)
}

// rowsOfPolyhedron returns a plain polyhedron's matrix after the term's own transform, and makes the term's argument its rows.
func (s *scope) rowsOfPolyhedron(own capability.Linear) capability.Linear {
	a := s.within(setOf(s.node)).matrix("matrix")
	if a == nil {
		return nil
	}
	s.space, s.onRows = rowsOf(a), true
	if own != nil {
		a = transform.Entries(a, own)
	}
	return transform.Matrix(a)
}

func rowsOf(a matrix.Matrix) space {
	rows, _ := a.Dims()
	return space{size: rows, each: "row of the matrix"}
}

func buildPolyhedron(s *scope) []component.Set {
	var a matrix.Matrix
	if !s.onRows {
		if a = s.matrix("matrix"); a == nil {
			return nil
		}
		s.space = rowsOf(a)
	}
	lower, upper := s.vector("lower", anyBound), s.vector("upper", anyBound)
	if s.onRows {
		return one(s, "give each row a lower bound that is not above its upper bound",
			func() (component.Set, error) { return component.Box(lower, upper) })
	}
	return one(s, "mend the rows; or, for their nearest miss, make the set a box and the matrix the term's transform",
		func() (component.Set, error) { return component.Polyhedron(a, lower, upper) })
}
