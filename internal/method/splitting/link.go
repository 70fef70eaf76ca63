package splitting

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// link makes the coordinator's rounds. A point that waits to be measured rides on the next of them.
type link struct {
	ring        round.Ring
	args, total []float64

	// waiting is nil once it has been measured.
	waiting []float64
	// value and constraintValue are the sites' shares of F and g at the last point measured,
	// and outside sums its squared distances to the sets of their indicators.
	value, constraintValue, outside float64
}

// sum returns size totals, which are valid until the next round.
func (l *link) sum(ctx context.Context, op string, size int, args ...[]float64) ([]float64, error) {
	return l.round(ctx, op, nil, size, args)
}

// lap is like sum, and carries point round the ring.
func (l *link) lap(ctx context.Context, op string, point []float64, size int, args ...float64) ([]float64, error) {
	return l.round(ctx, op, point, size, [][]float64{args})
}

func (l *link) round(ctx context.Context, op string, point []float64, size int, args [][]float64) (_ []float64, err error) {
	l.args = append(l.args[:0], number(l.waiting != nil))
	for _, group := range args {
		l.args = append(l.args, group...)
	}
	totals := size
	if l.waiting != nil {
		totals += measures
		if n := len(l.waiting); len(l.args) <= n || !slices.Equal(l.args[len(l.args)-n:], l.waiting) {
			l.args = append(l.args, l.waiting...)
		}
	}
	l.total = slices.Grow(l.total[:0], totals)[:totals]
	if call := (round.Call{Op: op, Args: l.args}); point == nil {
		err = l.ring.Sum(ctx, call, l.total)
	} else {
		err = l.ring.Lap(ctx, call, point, l.total)
	}
	if l.waiting != nil {
		l.waiting, l.value, l.constraintValue, l.outside = nil, l.total[size], l.total[size+1], l.total[size+2]
	}
	return l.total[:size], err
}

// flush measures the waiting point, if no round has done so.
func (l *link) flush(ctx context.Context) (err error) {
	if l.waiting != nil {
		_, err = l.sum(ctx, opMeasure, 0)
	}
	return err
}

// memo remembers a gradient, so that asking twice at one point costs one evaluation.
type memo struct {
	at, value []float64
}

// get returns the value at x. If need be, add adds it to a zeroed slice.
func (m *memo) get(ctx context.Context, x []float64, add func(ctx context.Context, dst, x []float64) error) ([]float64, error) {
	if slices.Equal(m.at, x) {
		return m.value, nil
	}
	m.at, m.value = append(m.at[:0], x...), slices.Grow(m.value[:0], len(x))[:len(x)]
	clear(m.value)
	return m.value, add(ctx, m.value, x)
}
