// Package memcap knows how much memory the process may take: the least of the machine's,
// its container's limit and its own resource limits.
package memcap

import (
	"math"
	"os"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

var total = sync.OnceValue(func() int64 {
	least := uint64(math.MaxInt64)
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup, fromResourceLimits} {
		if limit, err := source(); err == nil && limit > 0 {
			least = min(least, limit)
		}
	}
	return int64(least)
})

// ForData is what rows and vectors may take. The rest is for the program, its buffers and its garbage.
func ForData() int64 { return total() / 4 * 3 }

// TellCollector has garbage collected before the cap is reached, unless the user has set GOMEMLIMIT.
// It affects the whole process, so only a command calls it.
func TellCollector() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(total() / 10 * 9)
	}
}
