package transport

import (
	"runtime/debug"
	"runtime/metrics"
)

// smallHeap is the size, in bytes, below which a collection would give back too little to matter.
const smallHeap = 32 << 20

// releaseMemory gives back what a job held. An idle worker allocates too little to start a
// collection, so the rows of one job would otherwise lie beside those of the next.
func releaseMemory() {
	if heapHeld() > smallHeap {
		debug.FreeOSMemory()
	}
}

// heapHeld returns the bytes of heap, in use or not, that the system has not got back.
func heapHeld() uint64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64() + samples[1].Value.Uint64()
}
