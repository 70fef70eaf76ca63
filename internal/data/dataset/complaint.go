package dataset

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// complaint is what is wrong with a cell, in words that do not give the cell away.
type complaint struct{ cause, fix string }

var (
	missingCell = &complaint{"has a missing value", "fill it in, or set missing: drop in the model to leave such rows out"}
	unclearMark = &complaint{
		"has a number whose point or comma may mark either decimals or thousands",
		`give the site format: {decimal: "."} or format: {decimal: ","}, or save the file without thousands separators`,
	}
	otherMark = &complaint{"has a number with another decimal mark than the rest of the file", "use one decimal mark throughout"}
	infinite  = &complaint{"has an infinite value", "correct the cell"}
	negative  = &complaint{"has a negative value, and a count cannot be negative", "correct the cell, or choose another loss"}
	notBinary = &complaint{"has a value other than 1, 0 and -1", "list the values that mean 1 under positive in the model"}
	nearMiss  = &complaint{
		"has a value that resembles the positive one but is not it", "spell it as the model does, or add it to positive",
	}
)

func (c *complaint) about(s *source, line int, f *field, cell []byte) *usererr.Error {
	bad := s.fault(line, "%s %s", f.title, c.cause).WithFix("%s", c.fix)
	if len(cell) > 0 {
		bad.Private = fmt.Sprintf("the cell holds %.60q", strings.TrimPrefix(cellText(cell), typedMark))
	}
	return bad
}

var dateOrTime = regexp.MustCompile(`^(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T].*)?|\d\d?:\d\d.*|\d\d?[-. ]+(?i:jan|feb|mar|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]).*)$`)

func whyOddGap(cell []byte) *complaint {
	if string(cell) == uncalculated {
		return &complaint{"has a formula that was never calculated", "open the workbook in a spreadsheet program, recalculate it and save it"}
	}
	return &complaint{
		"has a spreadsheet error or an unknown mark for a missing value", "correct the cell, or write it as missing: empty, ?, NA or NaN",
	}
}

func whyNoNumber(f *field, cell []byte) *complaint {
	last := len(cell) - 1
	switch {
	case resemblesMissing(cell):
		return whyOddGap(cell)
	case dateOrTime.Match(cell):
		return &complaint{
			"has a date or a time, which is not a number",
			"correct the cell if a spreadsheet made a date of it; else leave the column out of features, or turn it into days or years",
		}
	case bytes.IndexAny(cell, "<>≤≥") == 0 && isNumber(bytes.TrimLeft(cell, "<>≤≥= ")):
		return &complaint{"has a bound in place of a number, as at a limit of detection", "choose a value for such cells, or leave them empty"}
	case bytes.ContainsAny(cell, "%$€£¥") && bytes.ContainsAny(cell, "0123456789"):
		return &complaint{"has a number with a percent or currency sign", "format the column as plain numbers"}
	case last > 1 && cell[0] == '(' && isNumber(cell[1:last]), cell[last] == '-' && isNumber(cell[:last]):
		return &complaint{"has a number in brackets or with a minus sign after it", "put the minus sign before negative numbers"}
	}
	return &complaint{"has a value that is not a number", f.advice}
}
