// Package simd holds the hot vector loops, each in plain Go and in amd64 assembly.
//
// The assembly is written once, in the .h files, for a vector of any width. avx2_amd64.s and
// avx512_amd64.s each define the vector and include them. The widest that the processor has is
// chosen at start-up; the build tag purego leaves only the Go.
//
// A result depends on the values and on the instruction level, never on where a slice lies in memory.
package simd

// instructions is a set of vector instructions. Each includes those before it.
type instructions int

const (
	plainGo instructions = iota
	avx2
	avx512
)

// level is what the kernels use. Only tests change it.
var level = detect()

// Level names the instructions in use.
func Level() string { return level.String() }

func (i instructions) String() string { return [...]string{"Go", "AVX2", "AVX-512"}[i] }
