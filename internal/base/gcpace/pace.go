// Package gcpace keeps a process's memory near the size of its rows.
//
// By default Go lets garbage grow as large as all that is live, so a long job would take twice its
// data. Rows hold no pointers and cost the collector nothing, so they need earn no such allowance.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// leastGarbage keeps collections rare in a small job.
	leastGarbage = 32 << 20
	// The allowance of garbage, in percent of what is live, lies between these. The latter is Go's default.
	leastPercent, usualPercent = 10, 100
)

// Pace sets the collector's allowance anew after each collection, unless the user has set GOGC.
// It affects the whole process, so only a command calls it, once.
func Pace() {
	if os.Getenv("GOGC") == "" {
		adjust(struct{}{})
	}
}

func adjust(struct{}) {
	sizes := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/total:bytes"}}
	metrics.Read(sizes)
	debug.SetGCPercent(percent(float64(sizes[0].Value.Uint64()), float64(sizes[1].Value.Uint64())))
	// The next collection frees this object. It holds a pointer, so that it is not batched with others.
	runtime.AddCleanup(new(*byte), adjust, struct{}{})
}

// percent allows at least as much garbage as a collection must scan, so its cost stays in proportion.
func percent(live, scanned float64) int {
	return int(min(usualPercent, max(leastPercent, 100*max(leastGarbage, scanned)/live)))
}
