package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// lines splits total variation by direction (Barbero and Sra, 2018): one copy of x for the rows and one for the columns.
// Along a single line the prox is exact, so a change crosses the whole image in one cycle.
type lines struct {
	*term
	directions [][]line
	// sigma is the metric of each copy, after its scale.
	sigma float64
}

// line is count entries, stride apart, and the differences between them, whose entries are as far apart.
type line struct{ first, firstEdge, stride, count int }

// newLines returns nil unless the term is a weighted l1 norm of differences.
func newLines(t *term) *lines {
	grid, ok := t.part.Transform.(capability.Differences)
	if !ok || t.coordinates == nil || t.k.rows != nil {
		return nil
	}
	for _, c := range t.coordinates {
		if c.Kink != 0 || c.Square != 0 || c.Linear != 0 || finite(c.Lower) || finite(c.Upper) {
			return nil
		}
	}
	height, width, channels := grid.Grid()
	length := width * channels
	var across, down []line
	for row := 0; row < height && width > 1; row++ {
		for c := range channels {
			across = append(across, line{row*length + c, row*(length-channels) + c, channels, width})
		}
	}
	for column := 0; column < length && height > 1; column++ {
		down = append(down, line{column, height*(length-channels) + column, length, height})
	}
	directions := slices.DeleteFunc([][]line{across, down}, func(d []line) bool { return d == nil })
	return &lines{term: t, directions: directions, sigma: 2 * floats.Sum(t.penalty) / float64(t.k.size)}
}

func (l *lines) weights() ([]float64, int) {
	weights := floats.MulTo(make([]float64, len(l.local)), l.k.scale, l.k.scale)
	floats.Scale(l.sigma, weights)
	return slices.Repeat(weights, len(l.directions)), len(l.directions)
}

// each calls the function that begin returns on every line, with the offset of the line's copy in the state.
func (l *lines) each(begin func(count int) func(line line, offset int)) {
	const workPerEntry = 50
	for d, direction := range l.directions {
		parallel.For(len(direction), workPerEntry*len(l.local), func(from, to int) {
			visit := begin(direction[0].count)
			for _, line := range direction[from:to] {
				visit(line, d*len(l.local))
			}
		})
	}
}

func (l *lines) load(v, x []float64, rho float64) {
	l.each(func(int) func(line, int) {
		return func(line line, offset int) {
			before := 0.0
			for i := range line.count {
				at, after := line.first+i*line.stride, 0.0
				if i < line.count-1 {
					after = l.dual[line.firstEdge+i*line.stride]
				}
				v[offset+at] = x[l.k.vars[at]] + (before-after)/(rho*l.sigma*l.k.scale[at])
				before = after
			}
		}
	})
}

func (l *lines) resolve(p, v []float64, rho float64) {
	step := 1 / (rho * l.sigma)
	l.each(func(count int) func(line, int) {
		edges := &edges{Term: capability.Of(l.f), prox: l.f.(component.Proximable), all: l.coordinates}
		chain, values := &objective.Part{Term: edges, Transform: transform.Difference([]int{count})}, make([]float64, count)
		return func(line line, offset int) {
			for i := range values {
				at := line.first + i*line.stride
				values[i] = v[offset+at] * l.k.scale[at]
			}
			edges.line = line
			chain.Prox(values, step)
			for i, z := range values {
				at := line.first + i*line.stride
				p[offset+at] = z / l.k.scale[at]
			}
		}
	})
}

// pair recovers each edge's dual as a running sum of what the prox took off.
func (l *lines) pair(p, v []float64, rho float64) {
	l.each(func(int) func(line, int) {
		return func(line line, offset int) {
			dual := 0.0
			for i := range line.count - 1 {
				at, edge := line.first+i*line.stride, line.firstEdge+i*line.stride
				here, weight := p[offset+at]*l.k.scale[at], l.coordinates[edge].Abs
				jump := p[offset+at+line.stride]*l.k.scale[at+line.stride] - here
				if math.Abs(jump) > roundoff*math.Abs(here) {
					dual = math.Copysign(weight, jump)
				} else {
					dual -= rho * l.sigma * (v[offset+at]*l.k.scale[at] - here)
					jump, dual = 0, min(max(dual, -weight), weight)
				}
				l.point[edge], l.dual[edge] = jump, dual
			}
		}
	})
}

// edges is the term on the differences of one line.
type edges struct {
	capability.Term
	prox component.Proximable
	all  []capability.Coordinate
	line
}

func (e *edges) Prox(x []float64, step float64) { e.prox.Prox(x, step) }

func (e *edges) Form() capability.Form { return capability.Form{Separable: e} }

func (e *edges) Coordinate(k int) capability.Coordinate { return e.all[e.firstEdge+k*e.stride] }
