// Package parallel spreads a loop over all cores without making its result depend on their number.
//
// A loop over [0, n) is cut into chunks by its size alone, and the chunks' sums are added in order.
// Each loop states its work, roughly the multiply-adds in all of it; a small one runs in the
// caller's goroutine. A panic in any chunk is raised again in the caller's.
package parallel

import "runtime"

const (
	// chunkWork is the least work that repays waking another goroutine.
	chunkWork = 1 << 18
	maxChunks = 256
	// workPerPartial keeps clearing and adding a partial sum cheap beside the chunk that fills it.
	workPerPartial = 64
	// maxScratch bounds the entries of all the partial sums of one loop, but for the first.
	maxScratch = 8 << 20
)

// For calls body on ranges that cover [0, n) once, possibly at the same time.
func For(n, work int, body func(from, to int)) {
	chunks := min(n, work/chunkWork, maxChunks)
	if chunks <= 1 {
		body(0, n)
		return
	}
	l := newLoop(n, chunks)
	l.each = body
	l.run(runtime.GOMAXPROCS(0))
}

// Sum adds to dst whatever body adds to partial over ranges that cover [0, n) once.
// Body must only add to partial, which is as long as dst and may be dst itself.
func Sum(dst []float64, n, work int, body func(partial []float64, from, to int)) {
	chunks := min(n, work/max(chunkWork, workPerPartial*len(dst)), maxChunks)
	if chunks <= 1 {
		body(dst, 0, n)
		return
	}
	l := newLoop(n, chunks)
	l.add, l.total = body, dst
	l.run(min(runtime.GOMAXPROCS(0), 1+maxScratch/max(1, len(dst))))
}
