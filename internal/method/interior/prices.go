package interior

import (
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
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
		for k := 0; ok && k < len(bounds.sides); k++ {
			s, y := bounds.sides[k], 0.0
			if -s.excess(b.value) <= answer.Near*max(largest*b.rowLength(s.row), math.Abs(s.bound)) {
				y = b.y[s.row]
			}
			if s.sign*y < 0 {
				y = 0
			}
			set(&b.selection, s.row, y)
		}
	}
	for _, e := range o.equations {
		for k, y := range e.y {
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

// Prices implements [driver.Pricer]. It takes a round only where the sites have sets.
func (m *Method) Prices(ctx context.Context) ([]driver.Prices, error) {
	var err error
	if m.problem.Private.Indicators > 0 {
		err = m.link.Sum(ctx, opPrices, func(f *round.Fields) { round.Index(f, &m.answerAge, len(m.own.prices)) }, nil)
	}
	return m.own.prices[m.answerAge], err
}
