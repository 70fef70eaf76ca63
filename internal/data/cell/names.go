package cell

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
)

// SameName reports whether two column names or labels match, whatever their letter case and stray spaces.
func SameName(a, b string) bool { return NameKey(a) == NameKey(b) }

// NameKey is equal for the spellings of a name that look alike on a screen.
func NameKey(name string) string {
	if textenc.IsASCII(name) {
		return strings.ToLower(Tidy(name))
	}
	return norm.NFC.String(cases.Fold().String(width.Fold.String(Tidy(name))))
}

// Tidy drops invisible characters and leaves single spaces between words.
func Tidy(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return name
	}
	visible := strings.Map(func(r rune) rune {
		if r == 0 || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)
	return strings.Join(strings.Fields(visible), " ")
}

// Spelling is a label as it is written, less the differences that nobody can see.
func Spelling(label string) string { return norm.NFC.String(Tidy(label)) }

// LookUp finds a cell among name keys. The right code page is that in which the cell spells a known name.
func LookUp[T any](known map[string]T, cell []byte) (value T, found bool) {
	for text := range textenc.Readings(cell) {
		if value, found = known[NameKey(text)]; found {
			break
		}
	}
	return value, found
}
