package cell

import (
	"math"
	"strconv"
)

// Reader turns cells into values: a number, NaN for a missing one, or a label's code (see [CodeOf]).
// Each goroutine has its own.
type Reader struct {
	// Mark is the decimal mark. It is NoMark until a cell needs FindMark, which may be nil.
	Mark     byte
	FindMark func() byte
	// PointIsPlain makes a point a decimal mark in every plain number, as in a workbook.
	PointIsPlain bool
	// GaveNaN is set whenever a value is not a number, so that rows without one need no second look.
	GaveNaN bool

	seen map[*Field]map[string]float64
	// remembered counts the cells in seen.
	remembered int
	printed    []byte
}

// PlainMark is the mark for [ScanNumber].
func (r *Reader) PlainMark() byte {
	if r.PointIsPlain {
		return '.'
	}
	return r.Mark
}

// Familiar reads a cell that raises no doubt of whether its line is a row: an ordinary number,
// a cell that was read before, or any good cell of a field that has too many labels to remember.
func (r *Reader) Familiar(f *Field, cell []byte) (value float64, ok bool) {
	value, ok = r.recall(f, cell)
	if ok || r.hasRoom(f) {
		return value, ok
	}
	value, bad := r.learn(f, cell)
	return value, bad == nil
}

// Read reads any cell.
func (r *Reader) Read(f *Field, cell []byte) (float64, *Complaint) {
	if value, ok := r.recall(f, cell); ok {
		return value, nil
	}
	return r.learn(f, cell)
}

func (r *Reader) recall(f *Field, cell []byte) (value float64, ok bool) {
	if value, ok := r.seen[f][string(cell)]; ok {
		r.GaveNaN = r.GaveNaN || math.IsNaN(value)
		return value, true
	}
	if !f.IsNumeric() || f.Kind == Detected && isTruth(cell) {
		return 0, false
	}
	value, _ = r.number(cell)
	return value, !math.IsNaN(value) && f.takes(value, cell)
}

// hasRoom keeps what a reader remembers to a few megabytes.
func (r *Reader) hasRoom(f *Field) bool {
	const mostOfAField, mostInAll = 1 << 10, 1 << 15
	return len(r.seen[f]) < mostOfAField && r.remembered < mostInAll
}

func (r *Reader) learn(f *Field, cell []byte) (float64, *Complaint) {
	const longestRemembered = 128
	value, bad := r.recoded(f, cell)
	r.GaveNaN = r.GaveNaN || math.IsNaN(value)
	if bad != nil || !r.hasRoom(f) || len(cell) > longestRemembered {
		return value, bad
	}
	if r.seen == nil {
		r.seen = map[*Field]map[string]float64{}
	}
	if r.seen[f] == nil {
		r.seen[f] = map[string]float64{}
	}
	r.seen[f][string(cell)] = value
	r.remembered++
	return value, nil
}

// Stored reads a number that a file holds in binary, as a float of so many bits. NaN is a missing value.
// It returns the cell as text, for the error, with any complaint.
func (r *Reader) Stored(f *Field, value float64, bits int) (float64, []byte, *Complaint) {
	if f.IsPlain() && !math.IsNaN(value-value) {
		return value, nil, nil
	}
	r.printed = r.printed[:0]
	switch {
	case value == math.Trunc(value) && math.Abs(value) < 1<<53:
		r.printed = strconv.AppendInt(r.printed, int64(value), 10)
	case !math.IsNaN(value):
		r.printed = strconv.AppendFloat(r.printed, value, 'g', -1, bits)
	}
	read, bad := r.Read(f, r.printed)
	if bits == 32 && f.IsNumeric() && float32(read) == float32(value) {
		read = value // not the shortest decimal that rounds to it
	}
	return read, r.printed, bad
}

// number returns NaN for a cell that is none, and complains of one whose decimal mark is in doubt.
func (r *Reader) number(cell []byte) (float64, *Complaint) {
	if value, ok := PlainNumber(cell, r.PlainMark()); ok {
		return value, nil
	}
	cell = truthAsDigit(cell)
	if r.Mark == NoMark {
		byPoint, pointFits := ReadNumber(cell, '.')
		byComma, commaFits := ReadNumber(cell, ',')
		switch {
		case !pointFits && !commaFits:
			return math.NaN(), nil
		case pointFits && commaFits && byPoint == byComma:
			return byPoint, nil
		case r.FindMark != nil:
			r.Mark = r.FindMark()
		}
		if r.Mark == NoMark {
			return math.NaN(), unclearMark
		}
	}
	if value, ok := ReadNumber(cell, r.Mark); ok {
		return value, nil
	}
	if IsNumber(cell) {
		return math.NaN(), otherMark
	}
	return math.NaN(), nil
}
