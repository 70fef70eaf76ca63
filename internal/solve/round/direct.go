package round

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

// Direct is a [Network] of plain calls, whose rounds equal those over NATS bit for bit.
type Direct struct {
	names    []string
	sessions []Session
	parts    [][]float64

	mu    sync.Mutex
	stats Stats
}

// NewDirect starts a job at sites, which have the given names and are in ring order.
func NewDirect(names []string, sites []Site) *Direct {
	d := &Direct{names: names, parts: make([][]float64, len(sites))}
	for i, site := range sites {
		d.sessions = append(d.sessions, site.NewSession())
		d.stats.Sites = append(d.stats.Sites, SiteStats{Name: names[i]})
	}
	return d
}

// Open implements [Network].
func (d *Direct) Open(ctx context.Context, brief []byte) ([]Member, error) {
	members := make([]Member, len(d.sessions))
	err := d.round(ctx, func(i int) error {
		reply, err := d.sessions[i].Open(ctx, Job{ID: "direct", Sites: d.names, Site: d.names[i], Brief: brief})
		members[i] = Member{Name: d.names[i], Reply: reply}
		return err
	})
	return members, err
}

// Sum implements [Ring].
func (d *Direct) Sum(ctx context.Context, call Call, total []float64) error {
	return d.Lap(ctx, call, nil, total)
}

// Lap implements [Ring].
func (d *Direct) Lap(ctx context.Context, call Call, point, total []float64) error {
	err := d.round(ctx, func(i int) error {
		d.parts[i] = slices.Grow(d.parts[i][:0], len(total))[:len(total)]
		clear(d.parts[i])
		return d.sessions[i].Serve(ctx, call, point, d.parts[i])
	})
	if err == nil {
		AddExactly(total, d.parts)
	}
	return err
}

func (d *Direct) round(ctx context.Context, visit func(i int) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	var failures []error
	for i, name := range d.names {
		began := time.Now()
		if err := visit(i); err != nil {
			failures = append(failures, &SiteError{Site: name, Err: err})
		}
		d.mu.Lock()
		d.stats.Sites[i].Busy += time.Since(began)
		d.mu.Unlock()
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stats.Rounds++
	return errors.Join(failures...)
}

// Grown implements [Network].
func (*Direct) Grown() bool { return false }

// Stats implements [Network].
func (d *Direct) Stats() Stats {
	d.mu.Lock()
	defer d.mu.Unlock()
	stats := d.stats
	stats.Sites = slices.Clone(stats.Sites)
	return stats
}

// Close implements [Network].
func (d *Direct) Close() {
	for _, session := range d.sessions {
		session.Close()
	}
}
