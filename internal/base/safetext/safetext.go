// Package safetext keeps users' text from acting as commands where it is shown.
package safetext

import (
	"strconv"
	"strings"
	"unicode"
)

// Line escapes what a terminal would obey: control characters, line ends and changes of direction.
func Line(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// Lines is [Line] for text whose line ends are meant.
func Lines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return strings.Join(lines, "\n")
}

// Cell is [Line], with an apostrophe before text that a spreadsheet would run as a formula.
func Cell(text string) string {
	start := strings.TrimLeftFunc(text, unicode.IsSpace)
	if _, err := strconv.ParseFloat(text, 64); err == nil || start == "" || !strings.ContainsRune("=+-@", rune(start[0])) {
		return Line(text)
	}
	return "'" + Line(text)
}
