// Package certificate judges what a method proposes: a point with multipliers, or a ray. It knows no
// method and makes no round. Each owner of terms adds them to a [Tally], the tallies are summed, and
// [Tally.Judge] reads the total.
//
// Optimality is the componentwise backward error of the optimality conditions (Oettli and Prager, 1964):
// each sum that should be 0 is divided by the size of its parts. Infeasibility is Farkas's lemma, and
// unboundedness the recession function. docs/methods.md has the formula.
package certificate

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// The shares by which a size is raised where its own parts may all vanish. At the usual tolerance of 1e-8,
// each leaves a test that double precision can meet.
const (
	// CurvatureShare is the relative move of x whose effect on a slope counts towards that slope's size.
	// A perfect fit has no slopes to be measured against.
	CurvatureShare = 1e-4
	// floorShare is how much of the problem's typical length or gradient counts for an entry that may
	// have none of its own, as at a bound of 0 (Arioli, Demmel and Duff, 1989).
	floorShare = 1e-3
	// offsetShare is how much of the intercept counts towards the size of a margin. It holds the
	// offsets of the data, which must not loosen the test by more than their rounding.
	offsetShare = 1e-3
	// cancelledShare is how much still counts of parts that cancel exactly, for their rounding.
	cancelledShare = 1e-6
)

// farthest is how many times Proposal.Length an entry of x counts for at most.
// Without it, a point that runs away would excuse any error.
const farthest = 1e6

// maxDirections bounds what a site can be asked to test in one round.
const maxDirections = 64

// Proposal is what a method puts forward, besides the multipliers, which stay with their owners.
type Proposal struct {
	X []float64
	// Units has a positive size for each variable's column, so that Units ∘ X has no units. Nil means ones.
	// Only the floors depend on it.
	Units []float64
	// Length is the typical size of the answer's entries, in units. If it is 0, X's largest is taken.
	Length float64
	// Frame keeps the offsets of a model's columns from loosening the test. No frame can loosen it.
	Frame centring.Frame
	// Near is the relative distance from a kink or bound beyond which an entry gets its exact slope, in
	// place of the proposed multiplier. If it is 0, all multipliers stand, and the distances count as errors.
	Near float64
	// Step, unless nil, is Newton's step from X. It is tested as a direction, and must also move no
	// margin of a loss that may separate.
	Step []float64
	// Directions are tested for descent at X, and as rays.
	Directions [][]float64
}

// Layout is the proposal's form in a round, for n variables.
func (p *Proposal) Layout(n int) round.Layout {
	return func(f *round.Fields) {
		f.Number(&p.Length, &p.Near)
		round.Index(f, &p.Frame.Pivot, n)
		f.Vector(n, &p.X)
		f.Optional(n, &p.Units, &p.Frame.Shift, &p.Step)
		round.Length(f, &p.Directions, maxDirections)
		for k := range p.Directions {
			f.Vector(n, &p.Directions[k])
		}
	}
}

func (p *Proposal) directions() [][]float64 {
	if p.Step == nil {
		return p.Directions
	}
	return append(slices.Clip(p.Directions), p.Step)
}

func (p *Proposal) unit(j int) float64 {
	if p.Units == nil {
		return 1
	}
	return p.Units[j]
}

// largest returns the largest entry of a point or direction, in units.
func (p *Proposal) largest(v []float64) (largest float64) {
	for j, entry := range v {
		largest = max(largest, math.Abs(entry)*p.unit(j))
	}
	return largest
}

// reach returns the size that each entry of X counts for, with a floor of the given share of the typical size.
func (p *Proposal) reach(floor float64) []float64 {
	length := p.Length
	if length == 0 {
		length = p.largest(p.X)
	}
	reach := make([]float64, len(p.X))
	for j, v := range p.X {
		typical := length / p.unit(j)
		reach[j] = min(math.Abs(v), farthest*typical) + floor*typical
	}
	return reach
}

// Clean returns a direction scaled to a largest entry of 1 in units, with its negligible entries set to 0.
// A ray is tested row by row, so noise in an entry that should be 0 would refute it.
func (p *Proposal) Clean(direction []float64) []float64 { return p.Prune(direction, levelRate) }

// Prune is [Proposal.Clean] for a direction whose noise is as large as the given share of it.
func (p *Proposal) Prune(direction []float64, noise float64) []float64 {
	ray, largest := make([]float64, len(direction)), p.largest(direction)
	for j, v := range direction {
		if math.Abs(v)*p.unit(j) > noise*largest {
			ray[j] = v / largest
		}
	}
	return ray
}
