package transport

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// farewellTime is how long Close waits for the End to reach the broker.
const farewellTime = time.Second

var errClosed = errors.New("the job has been closed")

// coordinator is the [round.Network] of one job.
type coordinator struct {
	JobConfig
	local        []protocol.Party
	port         *port
	subscription *nats.Subscription
	// changed wakes the caller that waits in a round.
	changed       chan struct{}
	stop, stopped chan struct{}
	close         sync.Once

	mu      sync.Mutex
	members *membership
	epoch   uint32
	key     *secagg.Key
	// senders has the ring's sites, by the subject of their data.
	senders map[string]*peer
	tree    tree
	// unpad takes the tree's pads off a sum. It is nil until the epoch first needs it.
	unpad *secagg.Masker
	// opened reports that every site has opened this epoch.
	opened bool
	round  activeRound
	echo   echo
	// inbound measures the coordinator's link, for the sites that do not measure it themselves.
	inbound throughput
	// failure, once set, ends every call.
	failure error
	rounds  int
	bytes   int64

	buffers
}

// Coordinate starts a job on conn. Nothing is sent before the first Open.
func Coordinate(conn *nats.Conn, config JobConfig) (round.Network, error) {
	return coordinate(conn, config)
}

func coordinate(conn connection, config JobConfig) (round.Network, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	config.ID = cmp.Or(config.ID, NewJobID())
	config.Wait = cmp.Or(config.Wait, DefaultWait)
	config.Log = cmp.Or(config.Log, zap.NewNop())
	config.Timing = config.Timing.withDefaults()
	c := &coordinator{
		JobConfig: config, port: newPort(conn, protocol.Coordinator), members: newMembership(config),
		changed: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{}),
	}
	for _, name := range config.Local {
		c.local = append(c.local, protocol.Site(name))
	}
	err := c.port.listen(
		c.port.from(protocol.AnyParty, protocol.ControlLane, c.ID),
		c.port.from(protocol.AnyParty, protocol.ControlLane, protocol.NoJob),
	)
	if err != nil {
		return nil, err
	}
	if c.subscription, err = c.port.receiveData(c.ID, c.receiveData); err != nil {
		c.port.stopListening()
		return nil, err
	}
	go c.watch()
	return c, nil
}

func (config JobConfig) check() error {
	if sites := max(len(config.Sites), config.MinSites); sites > secagg.MaxSites {
		return usererr.New("a job has at most %d sites, and this one asks for %d", secagg.MaxSites, sites)
	}
	if listed := len(config.Sites); listed > 0 && config.MinSites > listed && !config.LateJoin {
		return usererr.New("min_sites is %d, but only %d sites are listed", config.MinSites, listed).
			WithFix("list more sites, lower min_sites, or set late_join")
	}
	for i, name := range config.Sites {
		if err := protocol.CheckName(name); err != nil {
			return usererr.New("%v", err)
		}
		if slices.Contains(config.Sites[:i], name) {
			return usererr.New("the site %q is listed twice", name)
		}
	}
	return nil
}

// watch keeps up the heartbeats, whatever the caller is doing.
func (c *coordinator) watch() {
	defer close(c.stopped)
	ticker := time.NewTicker(c.Timing.Heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-c.stop:
			return
		case msg := <-c.port.control:
			c.update(func() { c.receiveControl(msg) })
		case <-ticker.C:
			c.update(c.tick)
		}
	}
}

// update makes a change under the lock, and has the waiting caller look at it.
func (c *coordinator) update(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
	c.wake()
}

func (c *coordinator) wake() {
	select {
	case c.changed <- struct{}{}:
	default:
	}
}

// Grown implements [round.Network].
func (c *coordinator) Grown() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.LateJoin && c.members.grown()
}

// Stats implements [round.Network].
func (c *coordinator) Stats() round.Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	stats := round.Stats{Rounds: c.rounds, Bytes: c.bytes, Sites: make([]round.SiteStats, len(c.members.ring))}
	for i, p := range c.members.ring {
		stats.Sites[i] = round.SiteStats{Name: p.name, Busy: p.busy, Missing: c.members.missing(p)}
		if c.round.active && c.round.progress.ticks >= slowRound {
			stats.Sites[i].Moved, stats.Sites[i].Due = c.transfer(p)
		}
	}
	stats.Contested = slices.Clone(c.members.contested)
	return stats
}

// Close implements [round.Network]. A site that misses the End frees the job when its lease runs out.
func (c *coordinator) Close() {
	c.close.Do(func() {
		close(c.stop)
		<-c.stopped
		c.update(func() {
			c.failure = errClosed
			c.port.tell(protocol.AllSites, protocol.ControlLane, c.ID, protocol.Frame{Kind: protocol.End, Epoch: c.epoch})
		})
		unsubscribe(c.subscription)
		c.port.stopListening()
		if c.port.IsConnected() {
			_ = c.port.FlushTimeout(farewellTime)
		}
	})
}
