package round

import (
	"errors"
	"slices"
	"sync"
)

// Layout names the fields of a round's arguments or totals, in their order on the wire. That one list
// serves to write them, to read them and to count them. A field's length may depend on the fields before it.
// A nil Layout has no fields.
type Layout func(f *Fields)

// ErrMalformed reports numbers that do not fit their layout.
var ErrMalformed = errors.New("a round is malformed; run the same version at the coordinator and the sites")

// Encode appends the fields to dst. It also writes a total that was decoded from dst's storage back in place.
func Encode(dst []float64, layout Layout) []float64 {
	return layout.walk(writing, dst).numbers
}

// Decode sets the fields from numbers, all of which they must use. Vectors are views of numbers, not copies.
func Decode(numbers []float64, layout Layout) error {
	if f := layout.walk(reading, numbers); f.failed || len(f.numbers) > 0 {
		return ErrMalformed
	}
	return nil
}

// Size returns how many numbers the fields take. Vectors need no storage yet.
func Size(layout Layout) int { return layout.walk(counting, nil).count }

// spareFields keeps a round from allocating.
var spareFields = sync.Pool{New: func() any { return new(Fields) }}

func (l Layout) walk(mode mode, numbers []float64) Fields {
	f := spareFields.Get().(*Fields)
	defer spareFields.Put(f)
	f.mode, f.numbers = mode, numbers
	if l != nil {
		l(f)
	}
	walked := *f
	*f = Fields{}
	return walked
}

type mode int

const (
	counting mode = iota
	writing
	reading
)

// Fields is what a [Layout] names its fields to.
type Fields struct {
	mode mode
	// numbers is what has been written, or what is left to read.
	numbers []float64
	count   int
	failed  bool
}

// Number is one number for each field.
func (f *Fields) Number(fields ...*float64) {
	for _, field := range fields {
		switch {
		case f.mode == counting:
			f.count++
		case f.mode == writing:
			f.numbers = append(f.numbers, *field)
		case len(f.numbers) == 0:
			*field, f.failed = 0, true
		default:
			*field, f.numbers = f.numbers[0], f.numbers[1:]
		}
	}
}

// Flag is 1 or 0 for each field. In a total, it tells whether any site set it.
func (f *Fields) Flag(fields ...*bool) {
	for _, field := range fields {
		number := 0.0
		if *field {
			number = 1
		}
		f.Number(&number)
		*field = number != 0
	}
}

// Vector is n numbers for each field. A nil field is written as zeros.
func (f *Fields) Vector(n int, fields ...*[]float64) {
	for _, field := range fields {
		switch {
		case f.mode == counting:
			f.count += n
		case f.mode == writing && *field == nil:
			f.numbers = append(f.numbers, make([]float64, n)...)
		case f.mode == writing:
			f.numbers = append(f.numbers, (*field)[:n]...)
		case len(f.numbers) < n:
			*field, f.failed = nil, true
		default:
			*field, f.numbers = f.numbers[:n:n], f.numbers[n:]
		}
	}
}

// Optional is, for each field, a flag and then n numbers unless the field is nil.
func (f *Fields) Optional(n int, fields ...*[]float64) {
	for _, field := range fields {
		present := *field != nil
		f.Flag(&present)
		if present {
			f.Vector(n, field)
		} else {
			*field = nil
		}
	}
}

// Rest is all the numbers that are left.
func (f *Fields) Rest(field *[]float64) {
	if f.mode == reading {
		*field = f.numbers
	}
	f.Vector(len(*field), field)
}

// Require makes the numbers malformed unless the fields so far meet a condition.
func (f *Fields) Require(condition bool) { f.failed = f.failed || !condition }

// Index is a whole number from 0 up to, but not including, limit. Any other is malformed, and is read as 0.
func Index[T ~int](f *Fields, field *T, limit T) {
	number := float64(*field)
	f.Number(&number)
	if f.mode != reading {
		return
	}
	*field = 0
	if number >= 0 && number < float64(limit) {
		*field = T(number)
	}
	f.Require(float64(*field) == number)
}

// Length is the length of a list, below limit. The layout goes on to name the fields of each item.
func Length[T any](f *Fields, list *[]T, limit int) {
	length := len(*list)
	Index(f, &length, limit)
	if f.mode == reading {
		*list = slices.Grow((*list)[:0], length)[:length]
		clear(*list)
	}
}
