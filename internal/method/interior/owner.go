package interior

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// owner holds one party's terms, with their slacks and multipliers. The coordinator is the owner of the public ones.
type owner struct {
	n     int
	parts []*objective.Part
	// public reports that the owner is the coordinator, which takes its matrices without a round.
	public bool
	// logPrices may be nil.
	logPrices func([]driver.Prices)
	// fused has the parts that the coordinator judges as functions of single variables, and keeps out of its tallies.
	fused map[*objective.Part]bool

	// The rest is set by the first round after the survey.
	ready     bool
	blocks    []*block
	equations []*equations
	// smooth is nil if there are no such terms.
	smooth *smoothTerms
	scaled []scaledRows

	// active are the blocks that the run moves. It is all of them unless setsOnly.
	active            []*block
	started, setsOnly bool
	// tau is the direction's change of τ, and vectorLength that of a vector of the equations.
	tau          float64
	vectorLength int
	// prices has those at the last point and at the one before.
	prices [2][]driver.Prices
	square []float64
}

// scaledRows is a matrix that takes part in the equilibration.
type scaledRows struct {
	*equilibrate.Block
	a matrix.Matrix
}

func newOwner(n int, lists ...[]objective.Part) *owner {
	o := &owner{n: n}
	for _, parts := range lists {
		for i := range parts {
			o.parts = append(o.parts, &parts[i])
		}
	}
	return o
}

func (o *owner) census() (census driver.Lowering) {
	for _, part := range o.parts {
		count(&census, part, o.n)
	}
	return census
}

// prepare lowers the parts, once.
func (o *owner) prepare() {
	if o.ready {
		return
	}
	o.ready = true
	for _, part := range o.parts {
		if l, ok := lower(part, o.n); ok {
			o.addLowered(l)
		} else {
			o.addSmooth(l)
		}
	}
	for _, b := range o.blocks {
		o.scaled = append(o.scaled, scaledRows{b.scaling, b.a})
	}
	for _, e := range o.equations {
		o.scaled = append(o.scaled, scaledRows{e.scaling, e.a})
	}
	o.scaled = slices.DeleteFunc(o.scaled, func(s scaledRows) bool { return inSingleVariables(s.a) })
}

// inSingleVariables reports a matrix with about one entry a row, which tells nothing of its columns' scales,
// and adds only to the diagonal of Newton's matrix.
func inSingleVariables(a matrix.Matrix) bool {
	rows, _ := a.Dims()
	return a.Stored() <= rows
}

func (o *owner) addSmooth(l lowered) {
	if o.smooth == nil {
		o.smooth = new(smoothTerms)
	}
	o.smooth.parts = append(o.smooth.parts, l.part)
	o.smooth.curved = o.smooth.curved || !isQuadratic(l.part)
	if l.loss != nil {
		a := l.matrix(o.n)
		o.scaled = append(o.scaled, scaledRows{equilibrate.NewBlock(equilibrate.Of(a)), a})
	}
}

func (o *owner) addLowered(l lowered) {
	a := l.matrix(o.n)
	every := func(int) bool { return true }
	switch {
	case l.maxNorm != nil:
		if l.maxNorm.Weight > 0 {
			o.addBlock(selectRows(l.part, a, every), newMaxNorm(l.maxNorm.Weight, l.maxNorm.Centre, l.rows))
		}
	case l.ball != nil:
		o.addBlock(selectRows(l.part, a, every), &l1Ball{newCentred(l.ball.Centre, l.rows), l.ball.Radius})
	case l.loss != nil:
		l.loss.Matrix = a
		rows := selectRows(l.part, a, func(i int) bool { return l.loss.Tails(i).Left < l.loss.Tails(i).Right })
		tails := make([]datafit.Tails, len(rows.index))
		for k, i := range rows.index {
			tails[k] = l.loss.Tails(i)
		}
		o.addBlock(rows, &kinks{tails, l.loss})
	default:
		o.addEntries(l, a)
	}
}

func (o *owner) addEntries(l lowered, a matrix.Matrix) {
	those := func(is func(capability.Coordinate) bool) (selection, []capability.Coordinate) {
		rows := selectRows(l.part, a, func(i int) bool { return is(l.entry(i)) })
		entries := make([]capability.Coordinate, len(rows.index))
		for k, i := range rows.index {
			entries[k] = l.entry(i)
		}
		return rows, entries
	}
	rows, entries := those(isEquation)
	if len(entries) > 0 {
		o.equations = append(o.equations, newEquations(rows, entries))
	}
	rows, entries = those(isInequality)
	o.addBlock(rows, newInequalities(entries))
	rows, entries = those(isKinked)
	o.addBlock(rows, newKinks(entries))
	rows, entries = those(isParabola)
	o.addBlock(rows, newParabolas(entries))
}

func (o *owner) addBlock(rows selection, s shape) {
	if len(rows.index) > 0 {
		o.blocks = append(o.blocks, newBlock(rows, s))
	}
}

// activeSmooth returns nil where the run has no smooth terms to move.
func (o *owner) activeSmooth() *smoothTerms {
	if o.setsOnly {
		return nil
	}
	return o.smooth
}

// scratchSquare returns an n × n matrix of zeros, which lasts until the next call.
func (o *owner) scratchSquare() []float64 {
	o.square = append(o.square[:0], make([]float64, o.n*o.n)...)
	return o.square
}
