package auto

import (
	"context"

	"github.com/ringsolve/ringsolve/internal/method/interior"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Prices returns the shadow prices of the public linear constraints at x, where a method has solved the problem.
// interior-point has them. After another method they take a round, and can be had only if the sites' terms are smooth.
func Prices(ctx context.Context, p *driver.Problem, r round.Ring, method driver.Method, x []float64, allowed func(method string) bool) ([]driver.Prices, error) {
	if relayed, ok := method.(*relay); ok {
		method = relayed.Method
	}
	if own, ok := method.(*interior.Method); ok {
		return own.Prices(ctx)
	}
	if !allowed(InteriorPoint) || !interior.CanPrice(p) {
		return nil, nil
	}
	explicit, err := onSets(p)
	if err != nil {
		return nil, err
	}
	return interior.PricesAt(ctx, explicit, r, p.Constraint, x)
}
