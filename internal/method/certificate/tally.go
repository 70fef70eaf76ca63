package certificate

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
)

// The numbers that head a tally.
const (
	// worstGap is the largest relative distance from a term's argument to the point at which its multiplier
	// is a subgradient, and worstViolation that to its set. A total adds each owner's largest.
	worstGap = iota
	worstViolation
	// support is the sum of the sets' support functions at their multipliers.
	support
	supportSize
	// worstMove is the most that Newton's step moves a margin z of a loss that may separate, relative to 1 + |z|.
	worstMove
	// fits counts the terms that are losses on data.
	fits
	headLength
)

// The numbers of a tally for each direction.
const (
	// slopeSize is the size of the parts of the derivative along it.
	slopeSize = iota
	// finalSlope is the sum of the finite recession functions, and blocked counts the others.
	finalSlope
	finalSize
	blocked
	// fading counts the rows whose loss falls for ever without reaching its infimum.
	fading
	directionLength
)

// Tally is one owner's evidence on a proposal, or the sum of all owners'. It is a view of a list of numbers.
type Tally struct {
	proposal *Proposal
	head     []float64
	along    [][]float64
	// functions is the sum of the functions' subgradients, and sets that of the sets' normals.
	functions, sets balance
	// own is the proposal as a term of the variables themselves sees it. It is filled in on first use.
	own *argument
}

// balance is a sum of vectors, beside the sum of their sizes.
type balance struct{ sum, size []float64 }

func newBalance(n int) balance { return balance{make([]float64, n), make([]float64, n)} }

// TallyLength is how many numbers a tally of the proposal has.
func (p *Proposal) TallyLength() int {
	return headLength + directionLength*len(p.directions()) + 4*len(p.X)
}

// Tally returns a view of numbers, which are zeros for a new tally. Nil stands for such zeros.
func (p *Proposal) Tally(numbers []float64) *Tally {
	if numbers == nil {
		numbers = make([]float64, p.TallyLength())
	}
	take := func(count int) (taken []float64) {
		taken, numbers = numbers[:count:count], numbers[count:]
		return taken
	}
	n := len(p.X)
	t := &Tally{proposal: p, head: take(headLength), functions: balance{take(n), take(n)}, sets: balance{take(n), take(n)}}
	for range p.directions() {
		t.along = append(t.along, take(directionLength))
	}
	return t
}

// Map is the linear map from the variables to a term's argument.
type Map struct{ signed, unsigned capability.Linear }

// MapOf returns a part's map, among n variables.
func MapOf(part *objective.Part, n int) Map {
	unsigned := objective.Part{Over: part.Over, Scale: part.Scale}
	if part.Transform != nil {
		unsigned.Transform = transform.Magnitudes(part.Transform)
	}
	return Map{part.Map(n), unsigned.Map(n)}
}

// MapOfRows returns the map x ↦ Ax.
func MapOfRows(a matrix.Matrix) Map {
	l := transform.Matrix(a)
	return Map{l, transform.Magnitudes(l)}
}

// image is a vector, beside the size of the parts that each entry was summed from.
type image struct{ value, size []float64 }

func (m Map) apply(v image) image {
	rows, _ := m.signed.Dims()
	mapped := image{make([]float64, rows), make([]float64, rows)}
	m.signed.Apply(mapped.value, v.value)
	m.unsigned.Apply(mapped.size, v.size)
	return mapped
}

// argument is the proposal as one term sees it: the point, and the rates along each direction.
type argument struct {
	image
	rates []image
	// bare, which only a loss needs, is the point's size without the floors.
	bare []float64
}

func (t *Tally) variables() *argument {
	if t.own == nil {
		t.own = &argument{image: image{t.proposal.X, t.proposal.reach(floorShare)}, bare: t.proposal.reach(0)}
		for _, direction := range t.proposal.directions() {
			t.own.rates = append(t.own.rates, image{direction, magnitudes(direction)})
		}
	}
	return t.own
}

func (t *Tally) argument(m Map) *argument {
	at := &argument{image: m.apply(t.variables().image)}
	for _, direction := range t.variables().rates {
		at.rates = append(at.rates, m.apply(direction))
	}
	return at
}

// pull adds a term's multiplier to one of the tally's balances, through the term's map.
func (t *Tally) pull(to balance, m Map, y balance) {
	pivot := t.proposal.Frame.Pivot
	before := to.size[pivot]
	m.signed.AddAdjoint(to.sum, 1, y.sum)
	m.unsigned.AddAdjoint(to.size, 1, y.size)
	t.proposal.spread(to.size, to.size[pivot]-before)
}

// spread adds to each size what a part on the pivot, of the given size, adds there in the frame.
func (p *Proposal) spread(size []float64, onPivot float64) {
	for j, shift := range p.Frame.Shift {
		size[j] += math.Abs(shift) * onPivot
	}
}

// addSlopeSizes adds a term's share in the size of the derivative along each direction.
func (t *Tally) addSlopeSizes(at *argument, size []float64) {
	for k, rates := range at.rates {
		t.along[k][slopeSize] += simd.Dot(size, magnitudes(rates.value))
	}
}

func (t *Tally) raise(field int, value float64) { t.head[field] = max(t.head[field], value) }

func magnitudes(v []float64) []float64 {
	sizes := make([]float64, len(v))
	for j, entry := range v {
		sizes[j] = math.Abs(entry)
	}
	return sizes
}

// relative returns |amount|/size, which is 0 if both are.
func relative(amount, size float64) float64 {
	if amount == 0 {
		return 0
	}
	return math.Abs(amount) / size
}

// distance is the relative distance to a point from a value whose parts have the given size.
func distance(value, size, point float64) float64 {
	return relative(value-point, max(size, math.Abs(value-point)))
}
