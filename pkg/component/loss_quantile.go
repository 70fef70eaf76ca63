package component

import "fmt"

// Quantile returns the loss max(tau·r, (tau − 1)·r) with r = b − z, for tau between 0 and 1.
func Quantile(tau float64) (RowLoss, error) {
	if !(tau > 0 && tau < 1) {
		return nil, fmt.Errorf("tau is %g, but must lie strictly between 0 and 1", tau)
	}
	return &kinkedLoss{name: "quantile", kink: func(b float64) (at, left, right float64) {
		return b, -tau, 1 - tau
	}}, nil
}
