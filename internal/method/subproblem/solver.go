// Package subproblem is the coordinator's share of a Newton step: it minimises a quadratic model of the
// sites' terms plus the public terms and sets, without a round.
//
// Separable terms go to package activeset, smooth ones are expanded afresh at each inner step, and the
// rest enter the proximal method of multipliers (Rockafellar, 1976), whose inner problems a semismooth
// Newton method solves (Li, Sun and Toh, 2018).
package subproblem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Solver holds the public parts, and their multipliers from one model to the next.
type Solver struct {
	n     int
	frame centring.Frame
	// units has a positive size for each variable's column, so that units ∘ u has no units.
	units []float64

	coordinates []capability.Coordinate
	smooth      []*objective.Part
	blocks      []*block
	// onlySets reports that all parts are sets, so that growing multipliers show that they do not meet.
	onlySets bool
	// hessian and factor are n × n scratch.
	hessian, factor []float64
}

// Handles reports whether a Solver can take the part.
func Handles(part *objective.Part) bool {
	separable, differentiable := part.Form().Separable != nil, capability.Of(part.Term).Jacobian() != nil
	return !part.IsOperator() && (separable || differentiable || part.HasHessian())
}

// HandlesSet reports whether a Solver can take the set's indicator.
func HandlesSet(set capability.Set) bool { return set.Jacobian() != nil }

// New returns a solver for parts that it [Handles].
func New(parts []objective.Part, frame centring.Frame, units []float64) *Solver {
	n := len(units)
	s := &Solver{n: n, frame: frame, units: units, coordinates: objective.FreeCoordinates(n)}
	for i := range parts {
		part := &parts[i]
		separable, set := part.Form().Separable, part.SetForm()
		switch {
		case part.Fuse(s.coordinates):
		case set.Equations != nil:
			s.addEquations(mapped(set.Equations.Normals, set.Equations.Offset, part.Map(n)))
		case set.Halfspace != nil:
			// As a bound on one row it is free of units, which its projection is not.
			row := matrix.Build(1, n, func(_ int, row []float64) { part.Map(n).AddAdjoint(row, 1, set.Halfspace.Normal) })
			s.addBlock(&block{raw: row, coordinates: []capability.Coordinate{{Lower: math.Inf(-1), Upper: set.Halfspace.Offset}}})
		case part.HasHessian():
			s.smooth = append(s.smooth, part)
		case separable != nil:
			b := &block{raw: matrix.OfMap(part.Map(n)), variables: variablesOf(part, n)}
			rows, _ := b.raw.Dims()
			for k := range rows {
				b.coordinates = append(b.coordinates, separable.Coordinate(k))
			}
			s.addBlock(b)
		case s.addSimplex(part):
		default:
			s.addBlock(&block{raw: matrix.OfMap(part.Map(n)), part: part, variables: variablesOf(part, n)})
		}
	}
	s.freePivot()
	return s
}

// variablesOf lists the variables of a part with no transform.
func variablesOf(part *objective.Part, n int) []int {
	if part.Transform != nil {
		return nil
	}
	if part.Over != nil {
		return part.Over
	}
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}

// freePivot makes a block of the terms on the pivot, which are not separable in the frame.
func (s *Solver) freePivot() {
	pivot := s.frame.Pivot
	if s.frame.Shift == nil || s.coordinates[pivot] == capability.Free() {
		return
	}
	s.addBlock(&block{
		raw:         matrix.Build(1, s.n, func(_ int, row []float64) { row[pivot] = 1 }),
		coordinates: []capability.Coordinate{s.coordinates[pivot]}, variables: []int{pivot},
	})
	s.coordinates[pivot] = capability.Free()
}

// addSimplex splits a simplex into bounds, which are met exactly, and one equation.
func (s *Solver) addSimplex(part *objective.Part) bool {
	simplex := part.SetForm().Simplex
	if simplex == nil || part.Transform != nil {
		return false
	}
	coordinates := slices.Clone(s.coordinates)
	sum := make([]float64, s.n+1)
	for k, j := range variablesOf(part, s.n) {
		var ok bool
		coordinates[j], ok = coordinates[j].Add(capability.Coordinate{Upper: math.Inf(1)})
		if !ok {
			return false
		}
		sum[j] = 1
		if part.Scale != nil {
			sum[j] = part.Scale[k]
		}
	}
	sum[s.n] = simplex.Total
	s.coordinates = coordinates
	s.addEquations([][]float64{sum})
	return true
}

// mapped returns the normals of a set of Lx as rows over the variables, each followed by its offset.
func mapped(normals [][]float64, offset []float64, l capability.Linear) [][]float64 {
	_, n := l.Dims()
	rows := make([][]float64, len(normals))
	for k, normal := range normals {
		rows[k] = append(make([]float64, n, n+1), offset[k])
		l.AddAdjoint(rows[k][:n], 1, normal)
	}
	return rows
}

// addEquations first makes the equations orthogonal in units, where they may be nearly parallel.
// One that depends on the others stays as it is.
func (s *Solver) addEquations(equations [][]float64) {
	const dependent = 1e-11
	var done, doneInUnits [][]float64
	b := new(block)
	for k, equation := range equations {
		reduced, inUnits := slices.Clone(equation), slices.Clone(equation[:s.n])
		s.frame.PullGradient(inUnits)
		floats.Div(inUnits, s.units)
		before := floats.Norm(inUnits, 2)
		for i, other := range doneInUnits {
			overlap := simd.Dot(inUnits, other)
			simd.Axpy(inUnits, -overlap, other)
			simd.Axpy(reduced, -overlap, done[i])
		}
		after := floats.Norm(inUnits, 2)
		if after > dependent*before {
			floats.Scale(1/after, inUnits)
			floats.Scale(1/after, reduced)
			// Rounding in place of a zero would bar a ray.
			largest := s.GradientNorm(reduced[:s.n])
			for j, unit := range s.units {
				if math.Abs(reduced[j]) < proxRounding*largest*unit {
					reduced[j] = 0
				}
			}
			equations[k] = reduced
			done, doneInUnits = append(done, reduced), append(doneInUnits, inUnits)
		}
		b.coordinates = append(b.coordinates, capability.Coordinate{Lower: equations[k][s.n], Upper: equations[k][s.n]})
	}
	b.raw = matrix.Build(len(equations), s.n, func(i int, row []float64) { copy(row, equations[i]) })
	s.addBlock(b)
}

// Length returns the size of a move, free of units.
func (s *Solver) Length(move []float64) float64 {
	length := 0.0
	for j, unit := range s.units {
		length = max(length, math.Abs(move[j])*unit)
	}
	return length
}

// GradientNorm returns the size of a gradient, free of units.
func (s *Solver) GradientNorm(gradient []float64) float64 {
	norm := 0.0
	for j, unit := range s.units {
		norm = max(norm, math.Abs(gradient[j])/unit)
	}
	return norm
}

// Curvature returns the largest curvature of a full Hessian along any variable, free of units.
func (s *Solver) Curvature(hessian []float64) float64 {
	curvature := 0.0
	for j, unit := range s.units {
		curvature = max(curvature, hessian[j*s.n+j]/(unit*unit))
	}
	return curvature
}

// Clip moves x into the bounds on single variables.
func (s *Solver) Clip(x []float64) {
	for j, c := range s.coordinates {
		x[j] = min(max(x[j], c.Lower), c.Upper)
	}
}

// Pin returns x, but with the entries of other that lie on a kink or a bound of their own.
func (s *Solver) Pin(x, other []float64) []float64 {
	pinned := slices.Clone(x)
	for j, v := range other {
		if lagrangian.Pinned(&s.coordinates[j], v) {
			pinned[j] = v
		}
	}
	return pinned
}

// Memory returns what the solver carries from one model to the next.
func (s *Solver) Memory() []float64 {
	var memory []float64
	for _, b := range s.blocks {
		memory = append(append(append(memory, b.relativePenalty), b.dual...), b.near...)
	}
	return memory
}

// Recall restores a [Solver.Memory], and reports whether that fits.
func (s *Solver) Recall(memory []float64) bool {
	if len(memory) != len(s.Memory()) {
		return false
	}
	for _, b := range s.blocks {
		b.relativePenalty, memory = memory[0], memory[1:]
		memory = memory[copy(b.dual, memory):]
		memory = memory[copy(b.near, memory):]
	}
	return true
}
