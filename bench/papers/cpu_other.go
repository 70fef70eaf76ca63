//go:build !unix

package main

import "time"

var processStart = time.Now()

// cpuSeconds stands in for the processor time with the time on the clock.
func cpuSeconds() float64 { return time.Since(processStart).Seconds() }
