package schema

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
)

func scalar(what string, accepts func(*yamltree.Node) bool, alternatives ...*schema) Form {
	return Form{
		what: what, kinds: []yamltree.Kind{yamltree.Scalar},
		check: func(_ string, node *yamltree.Node, _ *yamltree.Faults) bool { return accepts(node) },
		schema: func(map[string]*schema) *schema {
			if len(alternatives) == 1 {
				return new(*alternatives[0])
			}
			return &schema{AnyOf: alternatives}
		},
	}
}

// number also lets the schema accept a number in quotes, which is how YAML 1.1 tools see 1e-6.
func number(what string, accepts func(float64) bool, bounds *schema) Form {
	return scalar(what, func(node *yamltree.Node) bool {
		value, ok := node.Number()
		return ok && !math.IsInf(value, 0) && accepts(value)
	}, bounds, &schema{Type: "string", Pattern: yamltree.NumberPattern})
}

// The forms of single values.
var (
	Finite = number("a finite number", func(v float64) bool { return !math.IsNaN(v) }, &schema{Type: "number"})

	NonNegative = number("a finite number that is not negative", func(v float64) bool { return v >= 0 },
		&schema{Type: "number", Minimum: new(0.0)})

	Positive = number("a finite number above 0", func(v float64) bool { return v > 0 },
		&schema{Type: "number", ExclusiveMinimum: new(0.0)})

	Fraction = number("a number between 0 and 1", func(v float64) bool { return v > 0 && v < 1 },
		&schema{Type: "number", ExclusiveMinimum: new(0.0), ExclusiveMaximum: new(1.0)})

	Bound = scalar("a number, inf or -inf", func(node *yamltree.Node) bool { return !math.IsNaN(node.Float(math.NaN())) },
		&schema{Type: "number"}, &schema{Type: "string", Pattern: yamltree.NumberPattern + `|^[-+]?\.?(inf|Inf|INF)(inity)?$`})

	Bool = scalar("true or false", func(node *yamltree.Node) bool { return node.Bool(true) == node.Bool(false) },
		&schema{Type: "boolean"}, &schema{Enum: []string{"yes", "no", "on", "off"}})

	Duration = scalar("a time above 0, such as 30s, 10m or 1h30m", func(node *yamltree.Node) bool { return node.Duration(0) > 0 },
		&schema{Type: "string", Pattern: `^( ?[0-9.]+ ?(ns|us|µs|ms|s|m|h))+$`}, &schema{Type: "number", ExclusiveMinimum: new(0.0)})

	// Text takes numbers and truth values as they were written.
	Text = scalar("text", isText, &schema{Type: "string", MinLength: 1}, &schema{Type: "number"}, &schema{Type: "boolean"})

	// NotNumber is text that no one could have meant as a number, such as a file's name.
	NotNumber = scalar("text", func(node *yamltree.Node) bool {
		_, isNumber := node.Number()
		return isText(node) && !isNumber && !misspeltNumber.MatchString(node.Text())
	}, &schema{Type: "string", MinLength: 1})
)

func isText(node *yamltree.Node) bool {
	return strings.TrimSpace(node.Text()) != "" && !strings.ContainsFunc(node.Text(), func(r rune) bool {
		return unicode.IsControl(r) && !unicode.IsSpace(r)
	})
}

// Whole accepts the whole numbers from least to most.
func Whole(least, most int) Form {
	low, high := float64(least), float64(most)
	whole := number(fmt.Sprintf("a whole number from %d to %d", least, most),
		func(v float64) bool { return v == math.Trunc(v) && v >= low },
		&schema{Type: "integer", Minimum: &low, Maximum: &high})
	isWhole := whole.check
	whole.check = func(key string, node *yamltree.Node, faults *yamltree.Faults) bool {
		if node.Float(0) > high {
			faults.At(node.At, "%s is %s, and the limit is %d", key, show(node), most).WithFix("write a smaller number")
			return true
		}
		return isWhole(key, node, faults)
	}
	return whole
}

// Literal accepts just these words.
func Literal(words ...string) Form {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return scalar(alternatives(quoted), func(node *yamltree.Node) bool { return slices.Contains(words, node.Text()) }, &schema{Enum: words})
}

// Word is a [Literal] that answers any other word with the nearest one. The noun says what the words name.
func Word[W ~string](noun string, choices ...W) Form {
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	word := Literal(words...).Called(alternatives(words))
	word.check = func(_ string, node *yamltree.Node, faults *yamltree.Faults) bool {
		if !slices.Contains(words, node.Text()) {
			faults.Add(Unknown(node, noun, words))
		}
		return true
	}
	return word
}

// Unknown is the fault of a word that is none of the valid ones.
func Unknown(word *yamltree.Node, noun string, valid []string) *usererr.Error {
	const mostListed = 24
	bad := usererr.At(word.At, "unknown %s %s", noun, quote(word.Text()))
	switch guess, isClose := nearest(word.Text(), valid); {
	case len(valid) == 1 || len(valid) > mostListed:
		return bad.WithFix("did you mean %q?", guess)
	case isClose:
		return bad.WithFix("did you mean %q? Choose from %s", guess, alternatives(valid))
	}
	return bad.WithFix("choose from %s", alternatives(valid))
}

// nearest returns the valid word most like word, and whether word could be a slip for it.
func nearest(word string, valid []string) (guess string, isClose bool) {
	word = strings.ToLower(norm.NFKC.String(shorten(word)))
	guess = usererr.Nearest(word, valid)
	return guess, 2*levenshtein.ComputeDistance(word, strings.ToLower(guess)) <= max(len(word), len(guess))
}
