package transport

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"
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
