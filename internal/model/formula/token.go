package formula

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	nameToken
	backtickToken
	labelToken
	numberToken
	symbolToken
)

// token is text[from:to]. Its value has no quotes.
type token struct {
	kind     tokenKind
	value    string
	from, to int
}

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.value == symbol }

// symbols has each before any that it begins with.
var symbols = []string{"%in%", "**", "==", "!=", "<=", ">=", "~", "+", "-", "*", "/", "^", ":", "(", ")", ",", "<", ">", "&", "|", "!", "="}

// closers maps an opening quote to its partner. Word processors curl them.
var closers = map[rune]rune{'`': '`', '"': '"', '\'': '\'', '“': '”', '‘': '’'}

func scan(key, text string) (*source, error) {
	if length := utf8.RuneCountInString(text); length > MaxLength {
		return nil, usererr.New("%s has %d characters, and the limit is %d", key, length, MaxLength).
			WithFix("shorten it; in a formula, a dot stands for all other columns")
	}
	s := &source{key: key, text: []rune(text)}
	for at := 0; at < len(s.text); {
		if unicode.IsSpace(s.text[at]) {
			at++
			continue
		}
		next, err := s.tokenAt(at)
		if err != nil {
			return nil, err
		}
		s.tokens, at = append(s.tokens, next), next.to
	}
	s.tokens = append(s.tokens, token{kind: endToken, from: len(s.text), to: len(s.text)})
	return s, nil
}

func (s *source) tokenAt(at int) (token, error) {
	first := s.text[at]
	switch {
	case closers[first] != 0:
		return s.quoted(at)
	case isDigit(first) || first == '.' && at+1 < len(s.text) && isDigit(s.text[at+1]):
		return s.number(at)
	case continuesName(first):
		end := s.endOfName(at)
		return token{nameToken, string(s.text[at:end]), at, end}, nil
	}
	ahead := string(s.text[at:min(at+len(symbols[0]), len(s.text))])
	for _, symbol := range symbols {
		if strings.HasPrefix(ahead, symbol) {
			return token{symbolToken, strings.Replace(symbol, "**", "^", 1), at, at + len(symbol)}, nil
		}
	}
	return token{}, s.fault(at, "%q has no meaning here", first).WithFix("remove it, or put backticks round a column's name that has it")
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func continuesName(r rune) bool {
	return r == '.' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func (s *source) endOfName(at int) int {
	for at < len(s.text) && continuesName(s.text[at]) {
		at++
	}
	return at
}

func (s *source) number(at int) (token, error) {
	end := s.endOfName(at)
	if end < len(s.text) && unicode.ToLower(s.text[end-1]) == 'e' && (s.text[end] == '+' || s.text[end] == '-') {
		end = s.endOfName(end + 1)
	}
	written := string(s.text[at:end])
	if _, err := strconv.ParseFloat(written, 64); err != nil {
		return token{}, s.fault(at, "this is not a finite number").WithFix("correct it, or put backticks round a column's name that begins with a digit")
	}
	return token{numberToken, written, at, end}, nil
}

func (s *source) quoted(at int) (token, error) {
	kind, closer := labelToken, closers[s.text[at]]
	if closer == '`' {
		kind = backtickToken
	}
	var value []rune
	for i := at + 1; i < len(s.text); i++ {
		if s.text[i] == closer {
			return token{kind, string(value), at, i + 1}, nil
		}
		if s.text[i] == '\\' && i+1 < len(s.text) && (s.text[i+1] == closer || s.text[i+1] == '\\') {
			i++
		}
		value = append(value, s.text[i])
	}
	return token{}, s.fault(at, "this quote is never closed").WithFix("add the closing %c", closer)
}
