package cell

import (
	"math"
	"sync"
)

// Dictionary numbers the labels that a field's cells hold. It is safe for concurrent use.
type Dictionary struct {
	// Most, unless it is 0, bounds the labels. Any further one gets the code Most.
	Most int

	mutex  sync.Mutex
	codes  map[string]int
	labels []string
	values []float64
	bytes  int
}

// add returns the code of a label. Value is the number that it spells, or NaN.
func (d *Dictionary) add(label string, value float64) int {
	const overhead = 96 // of the entries in the map and the lists, which grow by doubling
	d.mutex.Lock()
	defer d.mutex.Unlock()
	code, known := d.codes[label]
	if known {
		return code
	}
	if d.codes == nil {
		d.codes = map[string]int{}
	}
	code = len(d.labels)
	if d.Most == 0 || code < d.Most {
		d.codes[label], d.labels, d.values = code, append(d.labels, label), append(d.values, value)
		d.bytes += len(label) + overhead
	}
	return code
}

// Entries returns the labels by code, and the number that each spells, or NaN.
func (d *Dictionary) Entries() (labels []string, values []float64) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.labels, d.values
}

// Bytes is the memory that the labels take.
func (d *Dictionary) Bytes() int {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.bytes
}

// codeTag marks a NaN whose lower half is a label's code, so that one float64 holds any cell.
const codeTag = 0x7ff8_0001

func boxed(code int) float64 { return math.Float64frombits(codeTag<<32 | uint64(code)) }

// CodeOf returns the code of a value that stands for a label. Any other NaN is a missing value.
func CodeOf(value float64) (code int, isLabel bool) {
	bits := math.Float64bits(value)
	return int(uint32(bits)), bits>>32 == codeTag
}
