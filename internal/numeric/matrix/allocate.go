package matrix

import "unsafe"

// Allocate is make([]T, n) for the storage of a large matrix. Where the system has huge pages it asks
// for them: in a virtual machine, touching small pages for the first time can cost more than parsing
// the numbers that fill them.
func Allocate[T float64 | int32 | int | byte](n int) []T {
	const hugePage = 2 << 20
	storage := make([]T, n)
	size := n * int(unsafe.Sizeof(storage[0]))
	if size >= hugePage {
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&storage[0])), size))
	}
	return storage
}
