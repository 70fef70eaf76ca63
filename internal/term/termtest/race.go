//go:build race

package termtest

// RaceDetector reports whether it is on. It makes sync.Pool drop items, and so allocate.
const RaceDetector = true
