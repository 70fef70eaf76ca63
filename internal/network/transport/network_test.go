package transport

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// filtered is a connection whose outgoing frames pass through a function.
type filtered struct {
	connection
	filter func(subject string, data []byte) error
}

func (f filtered) Publish(subject string, data []byte) error { return f.filter(subject, data) }

// cramped is a connection to a server with a small payload limit.
type cramped struct {
	connection
	limit int64
}

func (c cramped) MaxPayload() int64 { return c.limit }

// ofRevisionZero makes a party's heartbeats those of the first release, so that it is treated as one.
func ofRevisionZero(conn connection) connection {
	return filtered{conn, func(subject string, data []byte) error {
		if frame, err := protocol.Decode(data); err == nil && frame.Kind <= protocol.Taken {
			frame.Attempt = 0
			if pong, ok := decodePong(frame.Body); ok && frame.Kind == protocol.Pong {
				frame.Body = pongBody{key: pong.key, worker: pong.worker}.encode()
			}
			data = frame.Append(nil)
		}
		return conn.Publish(subject, data)
	}}
}

// links puts some parties behind a slow or narrow link: a queue to the broker, and one from it.
type links struct {
	t        *testing.T
	up, down map[protocol.Party]*wire
}

func newLinks(t *testing.T) links {
	return links{t, map[protocol.Party]*wire{}, map[protocol.Party]*wire{}}
}

func partyOf(name string) protocol.Party {
	if name == "coordinator" {
		return protocol.Coordinator
	}
	return protocol.Site(name)
}

// set must come before the party starts. The rate is in bytes a second, or 0 for no limit.
func (l links) set(party string, delay time.Duration, rate int) {
	l.up[partyOf(party)], l.down[partyOf(party)] = newWire(l.t, delay, rate), newWire(l.t, delay, rate)
}

func (l links) carry(party string, conn connection) connection {
	return filtered{conn, func(subject string, data []byte) error {
		to, _ := protocol.ParseSubject(subject)
		data = bytes.Clone(data)
		l.up[partyOf(party)].carry(len(data), func() {
			l.down[to.To].carry(len(data), func() { _ = conn.Publish(subject, data) })
		})
		return nil
	}}
}

// wire delivers in order. A nil wire takes no time.
type wire struct {
	delay time.Duration
	rate  int
	queue chan packet

	mu   sync.Mutex
	free time.Time
}

type packet struct {
	due     time.Time
	deliver func()
}

func newWire(t *testing.T, delay time.Duration, rate int) *wire {
	w := &wire{delay: delay, rate: rate, free: time.Now(), queue: make(chan packet, 1<<12)}
	go func() {
		for {
			select {
			case <-t.Context().Done():
				return
			case next := <-w.queue:
				time.Sleep(time.Until(next.due))
				next.deliver()
			}
		}
	}()
	return w
}

func (w *wire) carry(size int, deliver func()) {
	if w == nil {
		deliver()
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.free = w.free.Add(max(0, time.Since(w.free)))
	if w.rate > 0 {
		w.free = w.free.Add(time.Duration(size) * time.Second / time.Duration(w.rate))
	}
	select {
	case w.queue <- packet{w.free.Add(w.delay), deliver}:
	default: // a full queue drops, as a router's does
	}
}

// gag makes it possible to silence parties, and returns the function that does so or undoes it.
func (r *rig) gag() func(party string, silent bool) {
	var gagged sync.Map
	r.wrap = func(party string, conn connection) connection {
		return filtered{conn, func(subject string, data []byte) error {
			if silent, _ := gagged.Load(party); silent == true {
				return nil
			}
			return conn.Publish(subject, data)
		}}
	}
	return func(party string, silent bool) { gagged.Store(party, silent) }
}

// weather drops, repeats, delays and damages frames.
type weather struct {
	// chance is that of each kind of fault.
	chance float64
	faults atomic.Int64
	late   sync.WaitGroup

	mu     sync.Mutex
	random *rand.Rand
}

func (w *weather) afflict(conn connection) connection {
	return filtered{conn, func(subject string, data []byte) error {
		w.mu.Lock()
		kind, at := int(w.random.Float64()/w.chance), w.random.IntN(len(data))
		delay := time.Duration(w.random.ExpFloat64() * float64(5*time.Millisecond))
		w.mu.Unlock()
		data = bytes.Clone(data)
		later := func() {
			w.late.Go(func() {
				time.Sleep(delay)
				_ = conn.Publish(subject, data)
			})
		}
		switch kind {
		case 0:
		case 1:
			later()
		case 2:
			later()
			_ = conn.Publish(subject, data)
		case 3:
			data[at] ^= 1 << (at % 8)
			_ = conn.Publish(subject, data)
		case 4:
			_ = conn.Publish(subject, data[:at])
		default:
			return conn.Publish(subject, data)
		}
		w.faults.Add(1)
		return nil
	}}
}
