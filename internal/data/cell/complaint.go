package cell

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Complaint is what is wrong with a cell, in words that do not give the cell away.
type Complaint struct{ Cause, Fix string }

// What may be said of a missing value where none is allowed.
var (
	MissingCell  = &Complaint{"has a missing value", "fill it in, or set missing: drop in the model to leave such rows out"}
	MissingEntry = &Complaint{"has a missing value or NaN", "give every entry a number"}
)

var (
	neitherClass = &Complaint{
		"has a label that is neither positive nor negative", "add it to one of those lists in the model, or recode it at the site",
	}
	unclearMark = &Complaint{
		"has a number whose point or comma may mark either decimals or thousands",
		`give the site format: {decimal: "."} or format: {decimal: ","}, or save the file without thousands separators`,
	}
	otherMark = &Complaint{"has a number with another decimal mark than the rest of the file", "use one decimal mark throughout"}
	infinite  = &Complaint{"has an infinite value", "correct the cell"}
	negative  = &Complaint{"has a negative value, and a count cannot be negative", "correct the cell, or choose another loss"}
	notBinary = &Complaint{"has a value other than 1, 0 and -1", "list the values that mean 1 under positive in the model"}
	nearMiss  = &Complaint{
		"has a value that resembles the positive one but is not it", "recode it at the site, or add it to positive",
	}
)

// About returns the error for a cell of a field.
func (c *Complaint) About(s *source.Origin, line int, f *Field, cell []byte) *usererr.Error {
	bad := s.Fault(line, "%s %s", f.Title, c.Cause).WithFix("%s", c.Fix)
	if len(cell) > 0 {
		bad.Private = fmt.Sprintf("the cell holds %.60q", strings.TrimPrefix(textenc.String(cell), TypedMark))
	}
	return bad
}

var dateOrTime = regexp.MustCompile(`^(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T].*)?|\d\d?:\d\d.*|\d\d?[-. ]+(?i:jan|feb|mar|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]).*)$`)

func whyOddGap(cell []byte) *Complaint {
	if string(cell) == Uncalculated {
		return &Complaint{"has a formula that was never calculated", "open the workbook in a spreadsheet program, recalculate it and save it"}
	}
	return &Complaint{
		"has a spreadsheet error or an unknown mark for a missing value", "correct the cell, or list it under missing_values, or as a level",
	}
}

// WhyNoNumber says what a cell that is not empty holds in place of a number.
func WhyNoNumber(f *Field, cell []byte) *Complaint {
	if bytes.IndexAny(cell, "<>≤≥") == 0 && IsNumber(bytes.TrimLeft(cell, "<>≤≥= ")) {
		return &Complaint{"has a bound in place of a number, as at a limit of detection", "choose a value for such cells, or leave them empty"}
	}
	return cmp.Or(WhyNoLabel(cell), &Complaint{"has a value that is not a number", f.Advice})
}

// WhyNoLabel recognises a cell that is not empty as a measurement in a form that is not read, or returns nil.
func WhyNoLabel(cell []byte) *Complaint {
	last := len(cell) - 1
	switch {
	case ResemblesMissing(cell):
		return whyOddGap(cell)
	case dateOrTime.Match(cell):
		return &Complaint{
			"has a date or a time, which is not a number",
			"correct the cell if a spreadsheet made a date of it; else leave the column out of features, or turn it into days or years",
		}
	case bytes.ContainsAny(cell, "%$€£¥") && bytes.ContainsAny(cell, "0123456789"):
		return &Complaint{"has a number with a percent or currency sign", "format the column as plain numbers"}
	case last > 1 && cell[0] == '(' && IsNumber(cell[1:last]), cell[last] == '-' && IsNumber(cell[:last]):
		return &Complaint{"has a number in brackets or with a minus sign after it", "put the minus sign before negative numbers"}
	}
	return nil
}

// CheckEntry judges a matrix's entry in a format that stores floats.
func CheckEntry(value float64, kind Kind) *Complaint {
	switch {
	case math.IsNaN(value):
		return MissingEntry
	case math.IsInf(value, 0) && kind != Bound:
		return infinite
	}
	return nil
}
