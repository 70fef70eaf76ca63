package dataset

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// plainNumber reads a cell that is a plain decimal and nothing else.
func plainNumber(cell []byte, mark byte) (float64, bool) {
	value, end, ok := scanNumber(cell, 0, mark)
	return value, ok && end == len(cell)
}

// readNumber reads a number as people and spreadsheets write it, given the decimal mark. It may be infinite.
func readNumber(cell []byte, mark byte) (float64, bool) {
	if value, ok := plainNumber(cell, mark); ok {
		return value, true
	}
	if !isASCII(cell) {
		cell = trim([]byte(strings.Map(asciiTwin, width.Fold.String(cellText(cell)))))
	}
	var buffer [48]byte
	plain, digits := buffer[:0], cell
	if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		plain, digits = append(plain, cell[0]), cell[1:]
	}
	if len(digits) > 0 && digits[0]-'0' > 9 && isOneOf(digits, "inf", ".inf", "infinity", "∞") {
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
	return plainNumber(plain, mark)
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

// isNumber reports whether a cell is a number by either decimal mark.
func isNumber(cell []byte) bool {
	_, ok := readNumber(cell, '.')
	if !ok {
		_, ok = readNumber(cell, ',')
	}
	return ok
}

func isOneOf(cell []byte, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return bytes.EqualFold(cell, []byte(word)) })
}

func isMissing(cell []byte) bool {
	if !isASCII(cell) {
		cell = []byte(tidyName(cellText(cell)))
	}
	return isOneOf(cell, "", "?", "NA", "NaN", "-NaN")
}

// resemblesMissing recognises other programs' marks for a missing value. They might also be meant
// as values, so they are neither dropped nor read as a class.
func resemblesMissing(cell []byte) bool {
	return isOneOf(cell, "n/a", "n.a.", "null", `\N`, "<NA>", "-", "--", ".", "#N/A", "#NV") ||
		len(cell) > 4 && cell[0] == '#' && (cell[len(cell)-1] == '!' || cell[len(cell)-1] == '?')
}
