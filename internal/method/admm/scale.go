package admm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const (
	// even is the ratio of sizes within which a scaling would save fewer rounds than it costs.
	even = 10
	// unlimited is the size from which a bound is a way of writing infinity, and a step is as long as any.
	unlimited = 1e18
)

// scale finds a typical size of each variable, and then each term's penalty parameters, so that the steps
// are free of the problem's units. The matrices' equilibration gives the variables' relative sizes.
func (s *stage) scale(ctx context.Context, open *opening) error {
	if err := s.sum(ctx, opOpen, open); err != nil {
		return err
	}
	if open.seesPivot && open.frame.Shift != nil {
		open.frame.Shift = nil
		return s.scale(ctx, open)
	}
	p := &open.pass
	p.column = filled(s.n, 1)
	for passes := 1; passes < equilibrate.Passes && spread(p.squares) > even*even; passes++ {
		p.rescale()
		if err := s.sum(ctx, opEquilibrate, p); err != nil {
			return err
		}
	}
	floats.Scale(p.length.mean(), p.column)
	weights := weighing{unit: p.column}
	if err := s.sum(ctx, opWeigh, &weights); err != nil {
		return err
	}
	shares := sharing{wanted: weights.wanted()}
	if err := s.sum(ctx, opShare, &shares); err != nil {
		return err
	}
	s.entries, s.metric, s.coordinates = int(shares.entries), slices.Clone(shares.metric), objective.FreeCoordinates(s.n)
	for j, weight := range s.metric {
		if !finite(weight) {
			return usererr.New("a term has numbers too large to square").WithFix("give the problem in larger units")
		}
		if weight == 0 {
			s.metric[j] = shares.wanted[j]
		}
	}
	for _, t := range s.public.terms {
		t.fused = t.part.Fuse(s.coordinates)
	}
	return nil
}

// pass is one of the equilibration. length is the size of x, in the columns' scales, at which the terms bend.
type pass struct {
	column, squares []float64
	length          geometric
}

func (e *pass) args(f *round.Fields, n int) { f.Vector(n, &e.column) }

func (e *pass) totals(f *round.Fields, n int) {
	f.Number(&e.length.logs, &e.length.count)
	f.Vector(n, &e.squares)
}

// rescale gives a column that is in no matrix the typical scale of the others.
func (e *pass) rescale() {
	equilibrate.Rescale(e.column, e.squares)
	var typical geometric
	for j, square := range e.squares {
		if square > 0 {
			typical.add(e.column[j])
		}
	}
	for j, square := range e.squares {
		if square == 0 {
			e.column[j] = typical.mean()
		}
	}
}

func (e *pass) serve(o *owner) {
	for _, t := range o.terms {
		t.measureLengths(e.column)
		t.addLandmarks(&e.length)
		if t.block == nil {
			t.block = t.newBlock()
		}
		if t.block != nil {
			clear(t.local)
			t.block.Pass(t.local, t.k.gather(e.column))
			t.k.scatter(e.squares, t.local)
		}
	}
}

// newBlock returns the matrix that shows the units of the term's variables, or nil.
func (t *term) newBlock() *equilibrate.Block {
	_, differences := t.part.Transform.(capability.Differences)
	if !t.k.diagonal() && !t.k.rotation() && (!differences || t.rows != nil) {
		return equilibrate.NewBlock(t.k)
	}
	a, _, _ := inequalities(t.part)
	if affineMap := cmp.Or(t.part.Form().Quadratic, t.part.Form().Operator); affineMap != nil {
		a = affineMap.M
	}
	if a == nil || !t.k.diagonal() {
		return nil
	}
	return equilibrate.NewBlock(equilibrate.Of(matrix.Rescaled(a, nil, t.k.scale)))
}

// measureLengths sets length from the variables' units.
func (t *term) measureLengths(unit []float64) {
	seen := t.k.gather(unit)
	t.k.RowSquares(t.length, floats.MulTo(t.local, seen, seen))
	var typical geometric
	for i, square := range t.length {
		t.length[i] = math.Sqrt(square)
		typical.add(t.length[i])
	}
	fillZeros(t.length, func(int) float64 { return typical.mean() })
}

// addLandmarks adds the places where f bends, in lengths. Their geometric mean is not spoilt by one far-out place.
func (t *term) addLandmarks(mean *geometric) {
	add := func(i int, place float64) {
		if math.Abs(place) < unlimited {
			mean.add(place / t.length[i])
		}
	}
	a, _, upper := inequalities(t.part)
	switch {
	case t.rows != nil:
		for i := range t.rows.Target {
			add(i, t.rowLandmark(i))
		}
	case t.coordinates != nil:
		for i, c := range t.coordinates {
			for _, place := range [...]float64{c.Lower, c.Upper, c.Kink, ratio(c.Linear, c.Square)} {
				add(i, place)
			}
		}
	case a != nil:
		squares := make([]float64, len(upper))
		equilibrate.Of(a).RowSquares(squares, floats.MulTo(t.spare, t.length, t.length))
		for i, offset := range upper {
			mean.add(offset / math.Sqrt(squares[i]))
		}
	default:
		t.findLandmark()
		for i, place := range t.spare {
			add(i, place)
		}
	}
}

// rowLandmark is a target, or under an intercept its distance from the one before. Other margins have no units.
func (t *term) rowLandmark(i int) float64 {
	switch b := t.rows.Target; {
	case t.rows.Loss.Traits().Target != datafit.Real:
		return 1
	case t.k.frame.Shift != nil && i > 0:
		return b[i] - b[i-1]
	default:
		return b[i]
	}
}

// findLandmark sets spare to about the minimiser nearest 0, or if that is 0 to a point on the set's edge.
func (t *term) findLandmark() {
	clear(t.spare)
	switch form := capability.FormOf(t.f); {
	case form.Fit != nil:
		floats.AddConst(1, t.spare)
	case t.smooth != nil && form.Envelope == nil:
		t.gradient(t.slope, t.spare)
		floats.ScaleTo(t.spare, 1/t.f.(component.Smooth).Lipschitz(), t.slope)
	default:
		t.whole.Prox(t.spare, unlimited)
		if t.isSet && rms(t.spare) == 0 {
			t.whole.Prox(typicalPoint(t.spare, 1e3*unlimited, t.length), 1)
		}
	}
}
