package launch

import (
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// logPrices writes the shadow prices of the site's own rows, a line for each set.
func (w Worker) logPrices(prices []driver.Prices) {
	for _, p := range prices {
		w.Log.Info("shadow prices of this site's rows", zap.Stringer("term", p.Part.Origin), zap.Float64s("multipliers", p.Values))
	}
}
