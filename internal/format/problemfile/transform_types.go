package problemfile

import (
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/transform"
)

const defaultLevels, maxLevels = 4, 64

var transformTypes = catalogue[capability.Linear]{
	{
		"haar", "the orthonormal Haar wavelet transform",
		[]schema.Field{schema.Optional("levels", schema.Whole(1, maxLevels), "how often the approximation is split")}, buildHaar,
	},
	{"difference", "the differences of neighbours", nil, buildDifference},
	{"matrix", "a matrix of your own", []schema.Field{schema.Required("matrix", matrixForm, "the matrix L")}, buildMatrixMap},
}

func buildHaar(s *scope) capability.Linear {
	return transform.Haar(s.space.grid(), int(s.number("levels", defaultLevels)))
}

func buildDifference(s *scope) capability.Linear {
	grid := s.space.grid()
	if grid[0] == 1 && (len(grid) == 1 || grid[1] == 1) {
		s.At(s.node.At, "a difference needs neighbours, and the term has one variable or pixel").WithFix("widen over, or remove transform")
		return nil
	}
	return transform.Difference(grid)
}

func buildMatrixMap(s *scope) capability.Linear {
	if m := s.matrix("matrix"); m != nil {
		return transform.Matrix(m)
	}
	return nil
}

// transform returns the term's transform, if any. The term's vectors then refer to its output.
func (s *scope) transform() capability.Linear {
	node := s.node.Get("transform")
	kind, given := transformTypes.find(node)
	s.noteText(kind.name)
	if !given {
		return nil
	}
	linear := kind.build(s.within(node))
	if linear != nil {
		rows, _ := linear.Dims()
		s.space = space{size: rows, each: "coefficient of the " + kind.name + " transform"}
	}
	return linear
}
