package interior

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// findPrices returns the shadow prices of the owner's sets of rows, in the order of its parts.
func (o *owner) findPrices(answer *certificate.Proposal) []driver.Prices {
	values := map[*objective.Part][]float64{}
	set := func(rows *selection, k int, y float64) {
		if values[rows.part] == nil {
			values[rows.part] = make([]float64, rows.among)
		}
		if !o.setsOnly {
			values[rows.part][rows.index[k]] -= y
		}
	}
	largest := norm(answer.X, answer.Units, math.Inf(1))
	for _, b := range o.blocks {
		bounds, ok := b.shape.(*inequalities)
		if ok {
			matrix.MulVec(b.rate, b.a, answer.X)
		}
		for k := 0; ok && k < len(bounds.sides); k++ {
			s, y := bounds.sides[k], 0.0
			if -s.excess(b.rate) <= answer.Near*max(largest*b.rowLength(s.row), math.Abs(s.bound)) {
				y = b.proposed[s.row]
			}
			if s.sign*y < 0 {
				y = 0
			}
			set(&b.selection, s.row, y)
		}
	}
	for _, e := range o.equations {
		for k, y := range e.proposed {
			set(&e.selection, k, y)
		}
	}
	var prices []driver.Prices
	for _, part := range o.parts {
		if values[part] != nil {
			prices = append(prices, driver.Prices{Part: part, Values: values[part]})
		}
	}
	return prices
}

// Prices returns those of the public sets at the answer, and has each site log its own.
// It takes a round only where the sites have sets.
func (m *Method) Prices(ctx context.Context) ([]driver.Prices, error) {
	var err error
	if m.problem.Private.Indicators > 0 {
		err = m.link.Sum(ctx, opPrices, func(f *round.Fields) { round.Index(f, &m.answerAge, len(m.own.prices)) }, nil)
	}
	// The minimisers of a loss or a norm are rows that nobody wrote.
	return slices.DeleteFunc(slices.Clone(m.own.prices[m.answerAge]), func(p driver.Prices) bool {
		for i := range m.g {
			if p.Part == &m.problem.Constraint[i] {
				return !isSet(&m.g[i])
			}
		}
		return false
	}), err
}

func isSet(part *objective.Part) bool { return part.MustHold || part.IsIndicator() }

// CanPrice reports whether [PricesAt] serves the problem, and it has public rows in several variables to be priced.
func CanPrice(p *driver.Problem) bool {
	public := *p
	public.Model, public.Private, public.Lowering = nil, driver.Census{}, nil
	smooth := p.Private.NonSmooth+p.Private.Operators == 0 && (p.Model == nil || hasModel(p) && p.Model.Loss.Traits().Smooth())
	if !smooth || !p.SitesHave(Feature) || Fits(&public) != nil || p.Variables.Count > mostVariables {
		return false
	}
	return slices.ContainsFunc(slices.Concat(p.Public, p.Constraint), func(part objective.Part) bool {
		var census driver.Lowering
		if isSet(&part) {
			countMinimisers(&census, &part, p.Variables.Count)
		}
		return census.Equations+census.Inequalities > 0
	})
}

// PricesAt returns the prices at an answer that another method found. In one round the sites sum their terms' gradient
// there, and the coordinator solves the problem with that in their place, which has the same multipliers.
// It returns none if that fails. p and g are as in [New].
func PricesAt(ctx context.Context, p *driver.Problem, r round.Ring, g []objective.Part, x []float64) ([]driver.Prices, error) {
	n, link := len(x), round.Link{}
	if p.Private.Terms > 0 || hasModel(p) {
		link.Ring = r
	}
	var gradient []float64
	if err := link.Sum(ctx, opGradient, vectorLayout(n, &x), vectorLayout(n, &gradient)); err != nil {
		return nil, err
	}
	// A pull towards x, of the gradient's size over x's, keeps the gradient's rounding from leading elsewhere.
	pull := floats.Norm(gradient, 2) / cmp.Or(floats.Norm(x, 2), 1)
	tangent, tangentErr := component.Linear(1, gradient)
	anchor, anchorErr := component.SquaredL2(pull, x)
	if err := errors.Join(tangentErr, anchorErr); err != nil {
		return nil, err
	}
	local := &driver.Problem{
		Variables: p.Variables, Constraint: p.Constraint, Start: x, Stop: driver.Stop{}.WithDefaults(true),
		Public: append(slices.Clone(p.Public), objective.Part{Term: tangent}, objective.Part{Term: anchor}),
	}
	m := New(local, nil, g)
	outcome, err := driver.Drive(ctx, local, m)
	if err != nil || outcome.Status != driver.Solved {
		return nil, err
	}
	return m.Prices(ctx)
}

func (o *owner) addGradient(gradient, x []float64) {
	for _, part := range o.parts {
		if part.IsSmooth() {
			part.AddGradient(gradient, 1, x)
		}
	}
}
