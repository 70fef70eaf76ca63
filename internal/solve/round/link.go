package round

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Link is the coordinator's end of rounds that have a [Layout]. It reuses its storage, so a total's
// vectors are valid until its next round.
type Link struct {
	// Ring is nil where the sites have nothing to add.
	Ring Ring
	// Own, unless nil, serves each Sum for the coordinator's own terms, as one more site.
	Own Handler

	args, total, own []float64
}

// Sum makes one [Ring.Sum], and sets the fields of total.
func (l *Link) Sum(ctx context.Context, op string, args, total Layout) error {
	call := l.prepare(op, args, total)
	if l.Ring == nil {
		clear(l.total)
	} else if err := l.Ring.Sum(ctx, call, l.total); err != nil {
		return err
	}
	if l.Own != nil {
		l.own = append(l.own[:0], make([]float64, len(l.total))...)
		if err := l.Own.Serve(ctx, call, nil, l.own); err != nil {
			return err
		}
		floats.Add(l.total, l.own)
	}
	return Decode(l.total, total)
}

// Lap makes one [Ring.Lap], and sets the fields of total.
func (l *Link) Lap(ctx context.Context, op string, args Layout, point []float64, total Layout) error {
	call := l.prepare(op, args, total)
	if err := l.Ring.Lap(ctx, call, point, l.total); err != nil {
		return err
	}
	return Decode(l.total, total)
}

func (l *Link) prepare(op string, args, total Layout) Call {
	size := Size(total)
	l.args, l.total = Encode(l.args[:0], args), slices.Grow(l.total[:0], size)[:size]
	return Call{Op: op, Args: l.args}
}

// Answer is a site's end of a round that has a [Layout]. It sets the fields of args from the call and
// those of total to 0, has fill add the site's part to the latter, and leaves that in part.
func Answer(call Call, part []float64, args, total Layout, fill func()) error {
	if err := Decode(call.Args, args); err != nil {
		return err
	}
	if err := Decode(part, total); err != nil {
		return err
	}
	fill()
	Encode(part[:0], total)
	return nil
}
