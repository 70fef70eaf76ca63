package main

import (
	"os"
	"syscall"
)

func peakMemory(state *os.ProcessState) int64 {
	const unit = 1024
	return unit * int64(state.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // It is int32 on 32-bit systems.
}
