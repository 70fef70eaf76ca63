package cell

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
)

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
