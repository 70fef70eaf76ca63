package coordinator

import (
	"sync"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

const ringInterval = 250 * time.Millisecond

// watch tells the observers of a job, one call at a time.
type watch struct {
	network   round.Network
	observers []result.Observer
	mu        sync.Mutex
	done      chan struct{}
	ticking   sync.WaitGroup
}

func startWatch(network round.Network, observers []result.Observer) *watch {
	w := &watch{network: network, observers: observers, done: make(chan struct{})}
	if len(observers) > 0 {
		w.ticking.Go(w.tick)
	}
	return w
}

func (w *watch) tick() {
	ticker := time.NewTicker(ringInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			w.ring()
		case <-w.done:
			w.ring()
			return
		}
	}
}

func (w *watch) stop() {
	close(w.done)
	w.ticking.Wait()
}

func (w *watch) ring() {
	var sites []result.Presence
	for _, s := range w.network.Stats().Sites {
		sites = append(sites, result.Presence{Name: s.Name, Missing: s.Missing, Busy: s.Busy, Moved: s.Moved, Due: s.Due})
	}
	w.tell(func(o result.Observer) { o.Ring(sites) })
}

func (w *watch) planned(plan result.Plan) {
	w.ring()
	w.tell(func(o result.Observer) { o.Planned(plan) })
}

// cycled takes a function so that a run that nobody watches does not pay for its progress.
func (w *watch) cycled(measure func() result.Progress) {
	if len(w.observers) > 0 {
		progress := measure()
		w.tell(func(o result.Observer) { o.Cycled(progress) })
	}
}

func (w *watch) tell(call func(result.Observer)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, observer := range w.observers {
		call(observer)
	}
}
