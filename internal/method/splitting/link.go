package splitting

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// link makes the coordinator's rounds. A point that waits to be measured rides on the next of them.
type link struct {
	rounds round.Link
	n      int
	// waiting is nil once it has been measured.
	waiting []float64
	measures
}

// sum returns totals whose vectors are valid until the next round.
func (l *link) sum(ctx context.Context, q request) (reply, error) { return l.lap(ctx, q, nil) }

// lap is like sum, and carries point round the ring.
func (l *link) lap(ctx context.Context, q request, point []float64) (r reply, err error) {
	q.measured = l.waiting != nil
	if !slices.Equal(q.x, l.waiting) {
		q.other = l.waiting
	}
	args, total := func(f *round.Fields) { q.layout(f, l.n) }, func(f *round.Fields) { r.layout(f, &q, l.n) }
	if q.isLap() {
		err = l.rounds.Lap(ctx, q.op, args, point, total)
	} else {
		err = l.rounds.Sum(ctx, q.op, args, total)
	}
	if q.measured {
		l.waiting, l.measures = nil, r.measures
	}
	return r, err
}

// flush measures the waiting point, if no round has done so.
func (l *link) flush(ctx context.Context) (err error) {
	if l.waiting != nil {
		_, err = l.sum(ctx, request{op: opMeasure})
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
