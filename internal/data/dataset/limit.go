package dataset

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"sync"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// maxDimension bounds a size that a file merely declares, with no bytes to back it.
const maxDimension = 1 << 26

var memorySize = regexp.MustCompile(`^(?:MemTotal:\s*)?(\d+)`)

// machineMemory is the most that this process could hold, or a generous guess where the system does not tell.
var machineMemory = sync.OnceValue(func() int64 {
	least := int64(0)
	for path, unit := range map[string]int64{
		"/proc/meminfo": 1024, "/sys/fs/cgroup/memory.max": 1, "/sys/fs/cgroup/memory/memory.limit_in_bytes": 1,
	} {
		text, _ := os.ReadFile(path) // a file that is absent sets no limit
		if match := memorySize.FindSubmatch(text); match != nil {
			if size, err := strconv.ParseInt(string(match[1]), 10, 64); err == nil && (least == 0 || size*unit < least) {
				least = size * unit
			}
		}
	}
	if least == 0 {
		return 64 << 30
	}
	return least
})

// afford refuses a need beyond the limit. The need is a float so that no product of sizes overflows.
func (s *source) afford(bytes float64) error {
	if bytes <= float64(s.limit) {
		return nil
	}
	return s.fault(0, "the data needs more than the %s of memory that it may use", sizeInWords(s.limit)).
		WithFix("allow more memory, use fewer columns, or divide the rows among more sites")
}

func sizeInWords(bytes int64) string {
	switch {
	case bytes >= 1<<30:
		return fmt.Sprintf("%.1f GiB", float64(bytes)/(1<<30))
	case bytes >= 1<<20:
		return fmt.Sprintf("%d MiB", bytes>>20)
	}
	return fmt.Sprintf("%d bytes", bytes)
}

func (s *source) tooLarge(line int, what string) *usererr.Error {
	return s.fault(line, "%s is beyond the limit of %d", what, maxDimension).WithFix("check that the file is not damaged")
}
