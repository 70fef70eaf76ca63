package cell

import (
	"math"
	"time"
)

// AppendTime spells out a stored date or time, so that it cannot pass for a measurement.
func AppendTime(text []byte, t time.Time) []byte {
	if hour, minute, second := t.Clock(); hour+minute+second+t.Nanosecond() == 0 {
		return t.AppendFormat(text, time.DateOnly)
	}
	return t.AppendFormat(text, time.DateTime+".999999999")
}

// HalfFloat converts IEEE 754's binary16.
func HalfFloat(half uint16) float64 {
	word := uint64(half)
	if word&0x7c00 == 0x7c00 { // infinite or NaN
		return math.Float64frombits(word>>15<<63 | 0x7ff<<52 | word&0x3ff)
	}
	return math.Float64frombits(word>>15<<63|word&0x7fff<<42) * 0x1p1008
}

// Coded reads a code that has a value label, as whichever of the two the problem or the site lists.
// Otherwise it is the label where labels are wanted, and the code where numbers are.
// Where either would do, the label is taken if isCategory: if all of the column's values have one.
func (r *Reader) Coded(f *Field, code, label []byte, isCategory bool) (float64, *Complaint) {
	var byLabel bool
	switch {
	case f.Knows(label):
		byLabel = true
	case f.Knows(code) || IsMissing(code):
	case f.Kind == Detected || f.Kind == Surveyed:
		byLabel = isCategory
	case f.Kind == Text && f.Labels == nil && IsOneOf(code, "0", "1"): // it may yet serve as a binary response
		r.GaveNaN = true
		return f.label(label, float64(code[0]-'0')), nil
	case f.Kind == Text:
		byLabel = f.Labels == nil || len(f.Labels.byValue) == 0
	default:
		byLabel = !f.HoldsNumbers()
	}
	if byLabel {
		return r.Read(f, label)
	}
	return r.Read(f, code)
}
