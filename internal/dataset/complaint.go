package dataset

import (
	"bytes"
	"fmt"

	"github.com/ringsolve/ringsolve/internal/fault"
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
	oddGap    = &complaint{
		"has a spreadsheet error or an unknown mark for a missing value", "correct the cell, or write it as missing: empty, ?, NA or NaN",
	}
	notBinary = &complaint{"has a value other than 1, 0 and -1", "list the values that mean 1 under positive in the model"}
	nearMiss  = &complaint{
		"has a value that resembles the positive one but is not it", "spell it as the model does, or add it to positive",
	}
)

func (c *complaint) about(s *source, line int, f *field, cell []byte) *fault.Error {
	bad := s.fault(line, "%s %s", f.title, c.cause).WithFix("%s", c.fix)
	if len(cell) > 0 {
		bad.Private = fmt.Sprintf("the cell holds %.60q", cellText(cell))
	}
	return bad
}

func whyNoNumber(f *field, cell []byte) *complaint {
	last := len(cell) - 1
	switch {
	case resemblesMissing(cell):
		return oddGap
	case bytes.ContainsAny(cell, "%$€£¥") && bytes.ContainsAny(cell, "0123456789"):
		return &complaint{"has a number with a percent or currency sign", "format the column as plain numbers"}
	case last > 1 && cell[0] == '(' && isNumber(cell[1:last]), cell[last] == '-' && isNumber(cell[:last]):
		return &complaint{"has a number in brackets or with a minus sign after it", "put the minus sign before negative numbers"}
	}
	return &complaint{"has a value that is not a number", f.advice}
}
