package xlsx

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
)

// sharedStrings is the texts to which cells refer, end to end.
type sharedStrings struct {
	text []byte
	ends []int
}

func (s *sharedStrings) bytes() float64 { return float64(cap(s.text) + 8*cap(s.ends)) }

func (s *sharedStrings) at(k int) (string, bool) {
	if k < 0 || k >= len(s.ends) {
		return "", false
	}
	start := 0
	if k > 0 {
		start = s.ends[k-1]
	}
	return unescaped(string(s.text[start:s.ends[k]])), true
}

// growth is how much more memory a list takes, while it is copied to a larger one, than it holds.
const growth = 3

func (x *workbook) readShared(part string) error {
	if part == "" {
		return nil
	}
	s := &x.shared
	return x.readPart(part, func(t *tokens) error {
		inText, inPhonetics := false, false
		for x.source.Afford(growth*s.bytes()) == nil {
			token, err := t.next()
			if err != nil {
				return err
			}
			switch token := token.(type) {
			case xml.StartElement:
				inText, inPhonetics = token.Name.Local == "t", inPhonetics || token.Name.Local == "rPh"
			case xml.CharData:
				if inText && !inPhonetics {
					s.text = append(s.text, token...)
				}
			case xml.EndElement:
				inText = false
				switch token.Name.Local {
				case "rPh":
					inPhonetics = false
				case "si":
					s.ends = append(s.ends, len(s.text))
				case "sst":
					return nil
				}
			}
		}
		return errTooLarge
	})
}

var characterEscape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

func unescaped(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return characterEscape.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern lets only digits through
		return string(rune(code))
	})
}
