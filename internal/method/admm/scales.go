package admm

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// scales is what the coordinator learns from gauging the terms.
type scales struct {
	// unit is a typical size of each variable.
	unit []float64
	// metric is the positive diagonal in which the copies of x are averaged.
	metric []float64
	// entries counts the splitting's state over all owners.
	entries int
	// fading reports a loss that can fall for ever towards a limit.
	fading bool
}

// The scalars of opOpen's total, before the logarithms and the votes.
const (
	openIntercept = iota
	openFading
	openScalars
)

// gauge has every owner set its terms up, in three rounds.
func (l *link) gauge(ctx context.Context, role role, centre []float64) (s scales, centred bool, err error) {
	n := l.n
	total, err := l.sum(ctx, opOpen, openScalars+2*n, []float64{float64(role)}, centre)
	if err != nil {
		return s, false, err
	}
	// Centring changes the meaning of the intercept, so no other term may see it.
	if centre != nil && total[openIntercept] > 0 {
		return l.gauge(ctx, role, nil)
	}
	s.fading = cut(&total, openScalars)[openFading] > 0
	s.unit = units(total[:n], total[n:])
	if total, err = l.sum(ctx, opWeigh, 2*n, s.unit); err != nil {
		return s, false, err
	}
	wanted := setMetric(total[:n], total[n:], s.unit)
	if total, err = l.sum(ctx, opShare, 1+n, wanted); err != nil {
		return s, false, err
	}
	s.entries, s.metric = int(total[0]), slices.Clone(total[1:])
	for j, weight := range s.metric {
		if !finite(weight) {
			return s, false, usererr.New("a term has numbers too large to square").WithFix("give the problem in larger units")
		}
		if weight == 0 {
			s.metric[j] = wanted[j]
		}
	}
	return s, centre != nil, nil
}

// units returns the geometric mean of each variable's votes, or of all variables' where it has none.
func units(logs, votes []float64) []float64 {
	unit := make([]float64, len(logs))
	var mean geometric
	for j := range unit {
		if votes[j] > 0 {
			unit[j] = math.Exp(logs[j] / votes[j])
			mean.add(unit[j])
		}
	}
	for j := range unit {
		if votes[j] == 0 {
			unit[j] = mean.or(1)
		}
	}
	return unit
}

// setMetric returns the curvature that each set should have in each variable: enough to hold
// against the functions, yet not so much that many idle sets slow them down.
func setMetric(functions, sets, unit []float64) []float64 {
	var energy geometric
	for j, u := range unit {
		energy.add(functions[j] * u * u)
	}
	least := 0.1 * energy.or(1)
	wanted := make([]float64, len(unit))
	for j, u := range unit {
		wanted[j] = max(functions[j], least/(u*u)) / math.Sqrt(max(1, sets[j]))
	}
	return wanted
}
