package memcap

import (
	"fmt"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// fromResourceLimits returns what `ulimit -v` and `ulimit -d` leave, of which the runtime has reserved much already.
func fromResourceLimits() (uint64, error) {
	text, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0, err
	}
	var addressSpace, data, other uint64
	if _, err := fmt.Sscan(string(text), &addressSpace, &other, &other, &other, &other, &data); err != nil {
		return 0, err
	}
	least := uint64(math.MaxUint64)
	for resource, pages := range map[int]uint64{unix.RLIMIT_AS: addressSpace, unix.RLIMIT_DATA: data} {
		var limit unix.Rlimit
		if used := pages * uint64(os.Getpagesize()); unix.Getrlimit(resource, &limit) == nil && limit.Cur > used {
			least = min(least, limit.Cur-used)
		}
	}
	return least, nil
}
