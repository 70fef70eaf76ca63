package parallel

import (
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// loop is one call of For or Sum. Loops and partial sums are reused, so that a call allocates nothing.
type loop struct {
	n, chunks int
	each      func(from, to int)
	add       func(partial []float64, from, to int)
	total     []float64

	worker  func() // l.work, bound once
	workers sync.WaitGroup

	mu       sync.Mutex
	turn     sync.Cond
	taken    int // chunks handed out
	added    int // chunks already in total
	panicked any
}

var (
	loops    sync.Pool
	partials = sync.Pool{New: func() any { return new([]float64) }}
)

func newLoop(n, chunks int) *loop {
	l, ok := loops.Get().(*loop)
	if !ok {
		l = new(loop)
		l.worker, l.turn.L = l.work, &l.mu
	}
	l.n, l.chunks, l.taken, l.added = n, chunks, 0, 0
	return l
}

func (l *loop) run(workers int) {
	workers = min(workers, l.chunks)
	l.workers.Add(workers)
	for range workers - 1 {
		go l.worker()
	}
	l.work()
	l.workers.Wait()
	if l.panicked != nil {
		panic(l.panicked)
	}
	l.each, l.add, l.total = nil, nil, nil
	loops.Put(l)
}

func (l *loop) work() {
	defer l.workers.Done()
	defer l.catch()
	partial := partials.Get().(*[]float64)
	defer partials.Put(partial)
	*partial = slices.Grow((*partial)[:0], len(l.total))[:len(l.total)]
	for chunk, ok := l.take(); ok; chunk, ok = l.take() {
		from, to := l.boundary(chunk), l.boundary(chunk+1)
		if l.each != nil {
			l.each(from, to)
			continue
		}
		clear(*partial)
		l.add(*partial, from, to)
		l.addInTurn(chunk, *partial)
	}
}

func (l *loop) boundary(chunk int) int {
	return chunk*(l.n/l.chunks) + min(chunk, l.n%l.chunks)
}

func (l *loop) take() (chunk int, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.taken++
	return l.taken - 1, l.taken <= l.chunks && l.panicked == nil
}

func (l *loop) addInTurn(chunk int, partial []float64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for l.added != chunk {
		if l.panicked != nil {
			return
		}
		l.turn.Wait()
	}
	simd.Axpy(l.total, 1, partial)
	l.added++
	l.turn.Broadcast()
}

// catch keeps a chunk's panic for the caller, and releases the workers that wait on that chunk.
func (l *loop) catch() {
	cause := recover()
	if cause == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.panicked == nil {
		l.panicked = cause
	}
	l.turn.Broadcast()
}
