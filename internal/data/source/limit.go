package source

import (
	"fmt"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// MaxDimension bounds a size that a file merely declares, with no bytes to back it.
const MaxDimension = 1 << 26

// Afford refuses a need beyond the limit. The need is a float so that no product of sizes overflows.
func (o *Origin) Afford(bytes float64) error {
	if bytes+o.held <= float64(o.Limit) {
		return nil
	}
	return o.Fault(0, "the data needs more than the %s of memory that it may use", SizeInWords(o.Limit)).
		WithFix("allow more memory, use fewer columns, or divide the rows among more sites")
}

// SizeInWords spells out a count of bytes.
func SizeInWords(bytes int64) string {
	switch {
	case bytes >= 1<<30:
		return fmt.Sprintf("%.1f GiB", float64(bytes)/(1<<30))
	case bytes >= 1<<20:
		return fmt.Sprintf("%d MiB", bytes>>20)
	}
	return fmt.Sprintf("%d bytes", bytes)
}

// TooLarge refuses a size beyond [MaxDimension].
func (o *Origin) TooLarge(line int, what string) *usererr.Error {
	return o.Fault(line, "%s is beyond the limit of %d", what, MaxDimension).WithFix("check that the file is not damaged")
}

// Hold counts bytes against the limit for as long as the origin is read.
func (o *Origin) Hold(bytes float64) error {
	o.held += bytes
	return o.Afford(0)
}

// LeastScratch is what the buffers of a reader may take however small the limit is.
const LeastScratch = 16 << 20

// Scratch bounds the buffers of a reader.
func (o *Origin) Scratch() int64 { return max(o.Limit, LeastScratch) }

// LongestRow bounds the bytes of a row or a cell. Each may be copied several times, and a cell of one byte takes dozens in memory.
func (o *Origin) LongestRow() int { return int(min(o.Scratch()/32, 64<<20)) }

// AffordScratch refuses buffers beyond [Origin.Scratch].
func (o *Origin) AffordScratch(bytes float64) error {
	if bytes <= float64(o.Scratch()) {
		return nil
	}
	return o.Afford(bytes)
}

// WholeLimit bounds what is held whole before it is parsed.
func (o *Origin) WholeLimit() int64 { return min(o.Limit, 2<<30) }

// TooLargeToHold refuses what is beyond [Origin.WholeLimit].
func (o *Origin) TooLargeToHold() *usererr.Error {
	return o.Fault(0, "a workbook, a pipe or a gzipped binary file must fit in %s of memory, and this one does not", SizeInWords(o.WholeLimit())).
		WithFix("save the data as a CSV file")
}
