package cell

import (
	"math"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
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

	seen    map[*Field]map[string]float64
	printed []byte
}

// PlainMark is the mark for [ScanNumber].
func (r *Reader) PlainMark() byte {
	if r.PointIsPlain {
		return '.'
	}
	return r.Mark
}

// Familiar reads a cell that is an ordinary number, or that was read before.
func (r *Reader) Familiar(f *Field, cell []byte) (value float64, ok bool) {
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

// Read reads any cell.
func (r *Reader) Read(f *Field, cell []byte) (float64, *Complaint) {
	if value, ok := r.Familiar(f, cell); ok {
		return value, nil
	}
	value, bad := r.recoded(f, cell)
	if bad == nil {
		r.GaveNaN = r.GaveNaN || math.IsNaN(value)
		r.remember(f, cell, value)
	}
	return value, bad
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

func (r *Reader) remember(f *Field, cell []byte, value float64) {
	const mostCells, longestCell = 1 << 14, 128
	if r.seen == nil {
		r.seen = map[*Field]map[string]float64{}
	}
	if r.seen[f] == nil {
		r.seen[f] = map[string]float64{}
	}
	if len(r.seen[f]) < mostCells && len(cell) <= longestCell {
		r.seen[f][string(cell)] = value
	}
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

// recoded applies the site's recoding, and then reads the cell.
func (r *Reader) recoded(f *Field, cell []byte) (float64, *Complaint) {
	value, doubt := r.number(cell)
	if f.Recoding == nil {
		return f.meaning(cell, value, doubt)
	}
	k := f.Recoding.from.Match(cell, value)
	if k == none {
		return f.meaning(cell, value, doubt)
	}
	to := f.Recoding.to[k]
	if f.Kind == Surveyed {
		return boxed(f.Met.add(f.Recoding.from.List[k]+RecodedAs+to, math.NaN())), nil
	}
	value, ok := PlainNumber(truthAsDigit([]byte(to)), '.')
	if !ok {
		value = math.NaN()
	}
	return f.meaning([]byte(to), value, nil)
}

// RecodedAs stands between the file's label and the study's, in a label of a Surveyed field. No cell's spelling has it.
const RecodedAs = "\t"

// meaning reads a cell that spells value, or NaN. Doubt is set if it is a number whose decimal mark is not known.
func (f *Field) meaning(cell []byte, value float64, doubt *Complaint) (float64, *Complaint) {
	isListed, isCode := f.Labels.Match(cell, value) != none, f.Missing.Match(cell, value) != none
	switch {
	case f.Kind == Surveyed:
		return f.survey(cell, value, doubt != nil, isCode), nil
	case isCode || !isListed && IsMissing(cell):
		return math.NaN(), f.Gap
	case !isListed && doubt != nil && f.HoldsNumbers():
		return 0, doubt
	case !isListed && ResemblesMissing(cell):
		return 0, whyOddGap(cell)
	case f.Kind == Category:
		return f.Labels.Level(cell, value)
	case f.Kind == Class:
		if f.Met != nil {
			f.label(cell, value)
		}
		return f.Labels.Class(cell, value)
	case f.Kind == Text || f.Kind == Detected && (math.IsNaN(value) || isTruth(cell)):
		return f.label(cell, value), nil
	case math.IsInf(value, 0) && f.Kind != Bound:
		return 0, infinite
	case value < 0 && f.Kind == Count:
		return 0, negative
	case !math.IsNaN(value):
		return value, nil
	}
	if _, isFlag := YesNo(Spelling(textenc.String(cell))); isFlag && f.Met != nil {
		return f.label(cell, value), nil
	}
	return 0, WhyNoNumber(f, cell)
}

// label enters a cell in the field's dictionary.
func (f *Field) label(cell []byte, value float64) float64 {
	text := textenc.String(cell)
	if f.Labels != nil {
		_, text = f.Labels.matchText(cell)
	}
	if math.IsInf(value, 0) {
		value = math.NaN()
	}
	return boxed(f.Met.add(Spelling(text), value))
}

func (f *Field) survey(cell []byte, value float64, isDoubtful, isCode bool) float64 {
	switch {
	case isCode:
		return boxed(f.Met.add(Spelling(textenc.String(cell))+RecodedAs, math.NaN()))
	case isDoubtful:
		return 0 // a number, whatever its size
	case !math.IsNaN(value):
		return value
	case IsMissing(cell):
		return math.NaN()
	}
	return f.label(cell, value)
}
