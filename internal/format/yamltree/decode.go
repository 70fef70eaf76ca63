package yamltree

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// decode returns a file's text, or false after a fault. Each line stays where it is.
func decode(path string, data []byte, faults *Faults) (string, bool) {
	if mayBeUTF16 := bytes.Contains(data, []byte{0}); !mayBeUTF16 && !utf8.Valid(data) {
		line, onlyComments := doubtfulLine(data)
		if line > 0 {
			faults.At(usererr.Position{File: path, Line: line}, "this line is not in UTF-8, and its encoding cannot be told").
				WithFix("save the file as UTF-8")
			return "", false
		}
		if onlyComments {
			data = bytes.ToValidUTF8(data, []byte("?"))
		}
	}
	at := usererr.Position{File: path}
	decoded, err := textenc.Decode(data)
	switch {
	case err != nil:
		faults.At(at, "this is not a text file").WithFix("save it as plain text, in UTF-8")
	case bytes.HasPrefix(decoded, []byte(`{\rtf`)):
		faults.At(at, "this is a rich-text file").WithFix("save it as plain text")
	default:
		return tidy(string(decoded)), true
	}
	return "", false
}

// doubtfulLine looks at text that is not UTF-8. It finds the first line that does not look like the
// Western code page, whose accents stand among plain letters, and whether only comments are at fault.
func doubtfulLine(data []byte) (line int, onlyComments bool) {
	const noBreakSpace = 0xa0
	onlyComments = true
	for i, text := range bytes.Split(data, []byte("\n")) {
		code, _, _ := bytes.Cut(slices.Concat([]byte(" "), text), []byte(" #"))
		onlyComments = onlyComments && utf8.Valid(code)
		shape := bytes.Clone(code)
		for j, c := range shape {
			if c == noBreakSpace {
				shape[j] = ' '
			} else if c >= utf8.RuneSelf {
				shape[j] = 0
			}
		}
		hasUTF8 := bytes.ContainsFunc(code, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError })
		if line == 0 && (hasUTF8 || notAccents.Match(shape)) {
			line = i + 1
		}
	}
	if onlyComments {
		return 0, true
	}
	return line, false
}

// notAccents matches three bytes past ASCII in a row, or two with no letter beside them. Each is written as 0.
var notAccents = regexp.MustCompile(`\x00{3}|[^\pL]\x00{2}([^\pL]|$)`)

// What editors, web pages and word processors leave in text, none of it meant.
var (
	strayMarks = strings.NewReplacer(
		"\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n",
		"\u00a0", " ", "\u2007", " ", "\u2009", " ", "\u202f", " ", "\u3000", " ",
		"\ufeff", "", "\u200b", "", "\u2060", "", "\u200e", "", "\u200f", "",
	)
	typesetBullet = regexp.MustCompile(`(?m)^( *)[–—•] `)
	trailingSpace = regexp.MustCompile(`(?m)[ \t]+$`)
	codeFence     = regexp.MustCompile("(?m)^```[a-z]*$")
)

func tidy(text string) string {
	text = strayMarks.Replace(strings.TrimRight(text, "\x00\x1a"))
	text = trailingSpace.ReplaceAllString(text, "")
	text = codeFence.ReplaceAllString(text, "")
	return typesetBullet.ReplaceAllString(text, "$1- ")
}
