// Package wordbuf treats a run of 64-bit words as numbers or as little-endian bytes, copying
// as little as it can: a point is computed on, and sent from, the buffer that it arrived in.
package wordbuf

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Size is the length of a word in bytes.
const Size = 8

// Resize returns a slice of length n, in s's memory if that is large enough. It is not cleared.
func Resize[T uint64 | float64](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n)
}

// Floats returns the same memory as numbers.
func Floats(w []uint64) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(w))), len(w))
}

// Bytes returns the encoding of w, which may share its memory.
func Bytes(w []uint64) []byte {
	if !cpu.IsBigEndian {
		return Memory(w)
	}
	encoded := make([]byte, 0, len(w)*Size)
	for _, word := range w {
		encoded = binary.LittleEndian.AppendUint64(encoded, word)
	}
	return encoded
}

// Read decodes whole words from data into the start of dst.
func Read(dst []uint64, data []byte) {
	dst = dst[:len(data)/Size]
	if !cpu.IsBigEndian {
		copy(Memory(dst), data)
		return
	}
	for i := range dst {
		dst[i] = binary.LittleEndian.Uint64(data[i*Size:])
	}
}

// Memory returns the same memory as bytes, in the processor's own order.
func Memory(w []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(w))), len(w)*Size)
}

// AppendText appends the length of text in bytes, and then text, padded with zeros.
func AppendText(dst []uint64, text []byte) []uint64 {
	dst = append(dst, uint64(len(text)))
	for len(text) > 0 {
		var word [Size]byte
		text = text[copy(word[:], text):]
		dst = append(dst, binary.LittleEndian.Uint64(word[:]))
	}
	return dst
}

// CutText is the inverse of [AppendText]. The text may share memory with w.
func CutText(w []uint64) (text []byte, rest []uint64, ok bool) {
	if len(w) == 0 || w[0] > uint64(len(w)-1)*Size {
		return nil, nil, false
	}
	end := 1 + (w[0]+Size-1)/Size
	return Bytes(w[1:end])[:w[0]], w[end:], true
}
