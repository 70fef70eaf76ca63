package transport

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// countInbound returns the bytes of rounds that have been sent to the coordinator.
func (r *rig) countInbound(released ...string) *atomic.Int64 {
	inbound := new(atomic.Int64)
	r.wrap = func(party string, conn connection) connection {
		if slices.Contains(released, party) {
			conn = ofRevisionZero(conn)
		}
		return filtered{conn, func(subject string, data []byte) error {
			if to, _ := protocol.ParseSubject(subject); to.To == protocol.Coordinator && to.Lane == protocol.DataLane {
				inbound.Add(int64(len(data)))
			}
			return conn.Publish(subject, data)
		}}
	}
	return inbound
}

func TestTheCoordinatorReceivesOneTotalAndOneForEachOldSite(t *testing.T) {
	const entries = 10_000
	for _, c := range []struct {
		sites    int
		released []string
	}{{2, nil}, {5, nil}, {20, nil}, {7, []string{"s000", "s003"}}, {3, []string{"s000", "s001", "s002"}}} {
		r := newRig(t, tickless, true)
		inbound := r.countInbound(c.released...)
		names := siteNames(c.sites)
		r.startAll(names...)
		network := r.job(JobConfig{Sites: names})
		r.open(network, names...)
		before := inbound.Load()
		r.must(network.Sum(r.ctx, round.Call{}, make([]float64, entries)))
		totals := float64(inbound.Load()-before) / float64(shareLength(entries, true)*wordbuf.Size)
		if want := float64(min(c.sites, 1+len(c.released))); totals < want || totals > want+0.05 {
			t.Errorf("of %d sites, %d of them old, the coordinator received %.2f totals", c.sites, len(c.released), totals)
		}
		r.must(script{rounds: 6, entries: entries / 5}.check(r.ctx, network, names...))
	}
}

func TestAFailureAnywhereInTheTreeEndsTheRound(t *testing.T) {
	r := newRig(t, tickless, true)
	names := siteNames(6)
	for _, name := range names {
		r.start(&mixer{name: name, onServe: func(_ context.Context, call round.Call, _ []float64) error {
			if call.Op == name {
				return errors.New("out of order")
			}
			return nil
		}})
	}
	network := r.job(JobConfig{Sites: names})
	r.open(network, names...)
	total := make([]float64, 20_000)
	for _, name := range names {
		wantError[*round.SiteError](r, network.Sum(r.ctx, round.Call{Op: name}, total), "site "+name, "out of order")
		r.must(network.Sum(r.ctx, round.Call{}, total))
	}
	r.must(script{rounds: 2, entries: len(total)}.check(r.ctx, network, names...))
}

// Even the root holds nothing that it could read: what it sends on decodes to the total only once the pads are off.
func TestNoSiteOfTheTreeHoldsTheTotal(t *testing.T) {
	r := newRig(t, tickless, true)
	names := siteNames(2)
	for _, name := range names {
		r.serve(WorkerConfig{Name: name, Site: counter{}})
	}
	network := r.job(JobConfig{Sites: names})
	r.open(network, names...)
	total := make([]float64, 64*secagg.Blocks(5000))
	r.must(network.Sum(r.ctx, round.Call{}, total))
	if total[7] != 14 {
		t.Fatalf("the total is %v", total[:8])
	}
	// Decoding negates only negative entries, so the coordinator's sum is as it was.
	c, format := network.(*coordinator), secagg.FormatFor(len(total))
	atRoot := slices.Clone(c.sum)
	format.Subtract(atRoot, c.pads)
	if unreadable := format.Decode(total, atRoot); len(unreadable) != secagg.Blocks(len(total)) {
		t.Errorf("the root could read all but %d blocks", len(unreadable))
	}
}
