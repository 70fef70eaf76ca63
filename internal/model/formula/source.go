// Package formula reads R's model formulas (Wilkinson and Rogers's notation, as in Chambers and
// Hastie, Statistical Models in S, chapter 2) and the small language of expressions within them.
// It knows no data: package design applies what it reads to a table.
package formula

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// A site evaluates what a coordinator sends, so everything about a formula is bounded.
const (
	// MaxLength is the most characters in a formula or an expression.
	MaxLength = 50_000
	// MaxDepth is how deep parentheses, calls and signs may nest.
	MaxDepth = 32
	// MaxSize is the most columns, numbers, labels, operators and calls in one expression.
	MaxSize = 200
	// MaxVariables is the most terms that a formula may expand to, and the most variables that they may make.
	MaxVariables = 100_000
)

// source is the text of one key of a model.
type source struct {
	key    string
	text   []rune
	tokens []token
}

// fault returns an error that shows the text around a place, with a caret under it.
func (s *source) fault(at int, format string, args ...any) *usererr.Error {
	const around = 36
	from, to := max(0, at-around), min(len(s.text), at+around)
	before, after := printable(s.text[from:at]), printable(s.text[at:to])
	if from > 0 {
		before = "…" + before
	}
	if to < len(s.text) {
		after += "…"
	}
	return usererr.New("%s, at character %d: %s\n    %s%s\n    %*s", s.key, at+1, fmt.Sprintf(format, args...),
		before, after, len([]rune(before))+1, "^")
}

func printable(text []rune) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, string(text))
}
