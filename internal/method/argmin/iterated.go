package argmin

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// oneMinimiser minimises term, in the place of part's own.
func oneMinimiser(part *objective.Part, term component.Term, n int) ([]float64, error) {
	stand := placed(part, term)
	p := &driver.Problem{
		Variables: objective.Variables{Count: n}, Public: []objective.Part{stand}, Start: make([]float64, n),
		Stop: driver.Stop{Tolerance: 1e-10, MaxCycles: 500}.WithDefaults(true),
	}
	if newton.Fits(p) != nil {
		return nil, unknown(part)
	}
	outcome, err := driver.Drive(context.Background(), p, newton.New(p, nil, newton.Weights{Terms: 1}))
	switch {
	case err != nil:
		return nil, err
	case outcome.Status == driver.Unbounded:
		return nil, empty(part, "has no minimiser, as its rows are separable", "move it to terms")
	case !(outcome.Residual <= 1e-8):
		return nil, unknown(part)
	}
	return outcome.X, nil
}

func placed(part *objective.Part, term component.Term) objective.Part {
	return objective.Part{
		Kind: part.Kind, Origin: part.Origin, Label: part.Label, Term: term,
		Over: part.Over, Scale: part.Scale, Transform: part.Transform,
	}
}

// withoutEnvelope returns the part's term less its envelope, and whether that keeps the minimisers.
func withoutEnvelope(part *objective.Part) (term component.Term, same bool) {
	if inner, mu := part.WithoutEnvelope(); mu > 0 {
		return inner, part.Transform == nil || part.Transform.Orthonormal()
	}
	return part.Term, true
}

// lossMinimisers fits a loss once. In every other best fit, a row where the loss bends has the same
// margin, and a row where it is straight stays on that straight piece.
func lossMinimisers(part *objective.Part, n int) (objective.Part, error) {
	term, same := withoutEnvelope(part)
	plain := placed(part, term)
	rows, isLoss := plain.LossRows(n)
	if !isLoss || !same {
		return objective.Part{}, unknown(part)
	}
	x, err := oneMinimiser(part, term, n)
	if err != nil {
		return objective.Part{}, err
	}
	margins := make([]float64, len(rows.Target))
	matrix.MulVec(margins, rows.Matrix, x)
	lower, upper := marginBounds(rows, margins)

	set := objective.Part{Kind: part.Kind, Origin: part.Origin, Label: part.Label}
	var domain component.Set
	if slices.Equal(lower, upper) && affine.Affordable(rows.Matrix.Dims()) {
		domain = affine.LeastSquares(rows.Matrix, margins)
	} else if domain, err = component.Box(lower, upper); err != nil {
		return set, err
	} else {
		set.Transform = transform.Matrix(rows.Matrix)
	}
	set.Term, err = component.Indicator(domain)
	return set, err
}

// marginBounds relies on the barrier, which ends inside the set of best fits: a row is at its kink
// there only if it is in all of them.
func marginBounds(rows datafit.Rows, margins []float64) (lower, upper []float64) {
	lower, upper = slices.Clone(margins), slices.Clone(margins)
	traits := rows.Loss.Traits()
	if !traits.HasStraightPieces() {
		return lower, upper
	}
	// A margin within reach of where a tail begins counts as lying there.
	reach := 0.0
	for i, margin := range margins {
		if tails := rows.Tails(i); traits.Smooth() {
			reach = -1e-9 * (tails.Upper - tails.Lower) / 2
		} else {
			reach += (1e-7*math.Abs(margin-tails.Lower) + 1e-11*math.Abs(tails.Lower)) / float64(len(margins))
		}
	}
	for i, margin := range margins {
		switch tails := rows.Tails(i); {
		case margin > tails.Upper+reach:
			lower[i], upper[i] = min(margin, tails.Upper), math.Inf(1)
		case margin < tails.Lower-reach:
			lower[i], upper[i] = math.Inf(-1), max(margin, tails.Lower)
		}
	}
	return lower, upper
}

// nearestMisses returns the minimisers of f(Lx) where no Lx lies in set, the minimisers of f.
func nearestMisses(part *objective.Part, set objective.Part, n int) (objective.Part, error) {
	term, same := withoutEnvelope(part)
	domain := set.Form().Set
	rows, _ := part.Transform.Dims()
	centre := make([]float64, rows)
	domain.Project(centre)

	var widened component.Set
	switch {
	case part.IsIndicator():
		return set, empty(part, "holds no point that its transform can reach", "widen the set")
	case part.Kind == "l1" && same:
		return absoluteMinimisers(part, capability.FormOf(term).Separable, centre, n)
	case part.Kind == "linf":
		argument, err := bestArgument(part, part.Term, n)
		if err != nil || !same {
			return set, unknown(part)
		}
		radius, lower, upper := floats.Distance(argument, centre, math.Inf(1)), slices.Clone(centre), slices.Clone(centre)
		floats.AddConst(-radius, lower)
		floats.AddConst(radius, upper)
		widened, _ = component.Box(lower, upper)
	case slices.Contains([]string{"l1", "group_l2", "squared_l2", "known_values", "quadratic"}, part.Kind):
		return set, unknown(part)
	default:
		// The term grows with the distance to the set, and all nearest misses are off by the same vector.
		squared, err := component.SquaredDistance(1, domain)
		if err != nil {
			return set, err
		}
		miss, err := bestArgument(part, squared, n)
		if err != nil {
			return set, err
		}
		nearest := slices.Clone(miss)
		domain.Project(nearest)
		floats.Sub(miss, nearest)
		widened = translated{domain, miss}
	}
	indicator, err := component.Indicator(widened)
	return placed(part, indicator), err
}

// bestArgument returns Lx for one minimiser x of term in the place of part's own.
func bestArgument(part *objective.Part, term component.Term, n int) ([]float64, error) {
	x, err := oneMinimiser(part, term, n)
	if err != nil {
		return nil, err
	}
	rows, _ := part.Transform.Dims()
	argument := make([]float64, rows)
	part.Map(n).Apply(argument, x)
	return argument, nil
}

// absoluteMinimisers treats a weighted l1 term as the absolute loss of a diagonal matrix.
func absoluteMinimisers(part *objective.Part, term capability.Coordinates, centre []float64, n int) (objective.Part, error) {
	m := len(centre)
	weights := &matrix.Sparse{Rows: m, Cols: m, Start: make([]int, m+1), Index: make([]int32, m), Value: make([]float64, m)}
	for k := range m {
		weights.Start[k+1], weights.Index[k], weights.Value[k] = k+1, int32(k), term.Coordinate(k).Abs
		centre[k] *= weights.Value[k]
	}
	loss, err := component.Loss(1, component.Absolute(), weights, centre)
	if err != nil {
		return objective.Part{}, err
	}
	asLoss := placed(part, loss)
	return lossMinimisers(&asLoss, n)
}

// translated is a set of the catalogue moved by a vector.
type translated struct {
	capability.Set
	by []float64
}

func (t translated) Project(x []float64) {
	floats.Sub(x, t.by)
	t.Set.Project(x)
	floats.Add(x, t.by)
}

func (translated) Form() capability.SetForm { return capability.SetForm{} }

func (translated) InMetric() capability.MetricProx { return nil }

func (t translated) Jacobian() capability.Jacobian {
	jacobian := t.Set.Jacobian()
	if jacobian == nil {
		return nil
	}
	return func(x []float64, step float64) capability.LowRank {
		return jacobian(floats.SubTo(make([]float64, len(x)), x, t.by), step)
	}
}
