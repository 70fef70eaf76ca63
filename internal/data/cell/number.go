package cell

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/data/split"
)

// PlainNumber reads a cell that is a plain decimal and nothing else.
func PlainNumber(cell []byte, mark byte) (float64, bool) {
	value, end, ok := ScanNumber(cell, 0, mark)
	return value, ok && end == len(cell)
}

// ReadNumber reads a number as people and spreadsheets write it, given the decimal mark. It may be infinite.
func ReadNumber(cell []byte, mark byte) (float64, bool) {
	if value, ok := PlainNumber(cell, mark); ok {
		return value, true
	}
	if !textenc.IsASCII(cell) {
		cell = split.Trim([]byte(strings.Map(asciiTwin, width.Fold.String(textenc.String(cell)))))
	}
	var buffer [48]byte
	plain, digits := buffer[:0], cell
	if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		plain, digits = append(plain, cell[0]), cell[1:]
	}
	if len(digits) > 0 && digits[0]-'0' > 9 && IsOneOf(digits, "inf", ".inf", "infinity", "∞") {
		return math.Inf(1 - 2*bytes.Count(plain, []byte{'-'})), true
	}
	plain, rest, ok := appendUngrouped(plain, digits, mark)
	if !ok || bytes.Count(rest, []byte{mark}) > 1 { // a whole row, cut by the wrong separator, is not worth copying
		return 0, false
	}
	for _, b := range rest {
		if b|0x20 == 'd' && bytes.IndexByte(rest, mark) >= 0 { // Fortran's exponent
			b = 'e'
		}
		plain = append(plain, b)
	}
	return PlainNumber(plain, mark)
}

func asciiTwin(r rune) rune {
	switch {
	case r == '−' || r == '–':
		return '-'
	case r == '’':
		return '\''
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Cf, r):
		return -1
	}
	return r
}

// appendUngrouped appends the whole part of a number without its thousands separators. These must
// be all alike and stand where they belong: three digits apart, or two before the last three, as in India.
func appendUngrouped(plain, text []byte, mark byte) (_, rest []byte, ok bool) {
	var separator byte
	run, middle, i := 0, 0, 0
	for ; i < len(text); i++ {
		b := text[i]
		if b-'0' <= 9 {
			plain = append(plain, b)
			run++
			continue
		}
		if b == mark || strings.IndexByte(".,' ", b) < 0 {
			break
		}
		if separator == 0 && (run < 1 || run > 3 || text[0] == '0') {
			return nil, nil, false
		}
		if separator != 0 {
			if b != separator || run != 3 && (run != 2 || b != ',') || middle != 0 && run != middle {
				return nil, nil, false
			}
			middle = run
		}
		separator, run = b, 0
	}
	rest = text[i:]
	return plain, rest, separator == 0 || run == 3 && !bytes.ContainsAny(rest, "eEdD")
}

// IsNumber reports whether a cell is a number by either decimal mark.
func IsNumber(cell []byte) bool {
	_, ok := ReadNumber(cell, '.')
	if !ok {
		_, ok = ReadNumber(cell, ',')
	}
	return ok
}

// IsOneOf reports whether a cell is one of the words, in any case.
func IsOneOf(cell []byte, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return bytes.EqualFold(cell, []byte(word)) })
}

// IsDoubtful reports whether a cell is one number by a decimal point, and another by a decimal comma.
func IsDoubtful(cell []byte) bool {
	byPoint, pointFits := ReadNumber(cell, '.')
	byComma, commaFits := ReadNumber(cell, ',')
	return pointFits && commaFits && byPoint != byComma
}

// IsMissing recognises a missing value as R, pandas, SAS, Stata, SQL and Excel write it.
func IsMissing(cell []byte) bool {
	if !textenc.IsASCII(cell) {
		cell = []byte(Tidy(textenc.String(cell)))
	}
	if len(cell) == 2 && cell[0] == '.' {
		return cell[1] == '_' || 'a' <= cell[1]|0x20 && cell[1]|0x20 <= 'z'
	}
	return len(cell) <= 4 && IsOneOf(cell, "", "?", "NA", "NaN", "-NaN", ".", "N/A", "#N/A", "NULL", `\N`)
}

// ResemblesMissing recognises a spreadsheet's errors, and marks that might be meant as missing or as values.
// They are neither dropped nor read as a label.
func ResemblesMissing(cell []byte) bool {
	return IsOneOf(cell, "n.a.", "<NA>", "-", "--", "#NV") ||
		len(cell) > 4 && cell[0] == '#' && (cell[len(cell)-1] == '!' || cell[len(cell)-1] == '?')
}
