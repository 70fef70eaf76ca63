// Package schema describes what a document may hold. One description both checks a file
// and yields its JSON Schema, so the two cannot drift apart.
package schema

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ringsolve/ringsolve/internal/format/yamltree"
)

// Form is the set of values that a key accepts.
type Form struct {
	what  string
	kinds []yamltree.Kind
	// keys are those of the maps that it accepts.
	keys []string
	// check sees only nodes of the form's kinds, and reports whether the node is of the form at all.
	// Faults inside a list or a map it records itself.
	check  func(key string, node *yamltree.Node, faults *yamltree.Faults) bool
	schema func(definitions map[string]*schema) *schema
}

// Check records every way in which node, the value of key, breaks the form.
func (f Form) Check(key string, node *yamltree.Node, faults *yamltree.Faults) {
	if !f.admits(node.Kind()) || !f.check(key, node, faults) {
		faults.At(node.At, "%s must be %s, not %s", key, f.what, show(node)).WithFix("%s", f.fix(node))
	}
}

// Accepts reports whether node is given and of the form.
func (f Form) Accepts(node *yamltree.Node) bool {
	var faults yamltree.Faults
	return f.admits(node.Kind()) && f.check("", node, &faults) && faults.Count() == 0
}

func (f Form) admits(kind yamltree.Kind) bool {
	return slices.Contains(f.kinds, kind)
}

// What returns the words that complete "key must be …".
func (f Form) What() string { return f.what }

// Called returns the form with another [Form.What].
func (f Form) Called(what string) Form {
	f.what = what
	return f
}

func show(node *yamltree.Node) string {
	switch node.Kind() {
	case yamltree.List:
		if len(node.Items()) == 0 {
			return "an empty list"
		}
		return fmt.Sprintf("a list of %d", len(node.Items()))
	case yamltree.Map:
		return "a map"
	case yamltree.Null:
		return "empty"
	}
	if _, isNumber := node.Number(); isNumber {
		return shorten(node.Text())
	}
	return quote(node.Text())
}

func quote(text string) string { return strconv.Quote(shorten(text)) }

func shorten(text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	return text
}

var (
	// A number with a decimal comma, thousands separators or a percent sign; a fraction; or several numbers.
	misspeltNumber = regexp.MustCompile(`^[-+]?[0-9.]+([ ,;'/^*][-+0-9 .,;'/^*eE]*[0-9]|\s*%)$`)
	gluedKey       = regexp.MustCompile(`^[a-z_]+(:\S| *=)`)
)

func (f Form) fix(node *yamltree.Node) string {
	text := node.Text()
	switch {
	case node.Kind() == yamltree.Scalar && strings.TrimSpace(text) != "" && !isText(node):
		return "remove the control characters"
	case misspeltNumber.MatchString(text):
		return "write a number as 0.5, 1000000 or 1e-6, and a list as [1, 2]"
	case gluedKey.MatchString(text):
		return `write "key: value", with a colon and a space`
	case node.Kind() != yamltree.List && f.admits(yamltree.List) && !f.admits(node.Kind()):
		return `put the items in [ ], or begin each on its own line with "- "`
	}
	return "write " + f.what
}

// Either accepts what the first form that admits the node's shape, and takes it, does.
func Either(what string, forms ...Form) Form {
	either := Form{what: what}
	for _, f := range forms {
		either.kinds, either.keys = append(either.kinds, f.kinds...), append(either.keys, f.keys...)
	}
	either.check = func(key string, node *yamltree.Node, faults *yamltree.Faults) bool {
		for _, f := range forms {
			if f.admits(node.Kind()) && f.check(key, node, faults) {
				return true
			}
		}
		return false
	}
	either.schema = func(definitions map[string]*schema) *schema {
		s := &schema{}
		for _, f := range forms {
			s.AnyOf = append(s.AnyOf, f.schema(definitions))
		}
		return s
	}
	return either
}

// List accepts at least least items of one form.
func List(what string, least int, item Form) Form {
	return Form{
		what: what, kinds: []yamltree.Kind{yamltree.List},
		check: func(key string, node *yamltree.Node, faults *yamltree.Faults) bool {
			for i, value := range node.Items() {
				item.Check(fmt.Sprintf("item %d of %s", i+1, key), value, faults)
			}
			return len(node.Items()) >= least
		},
		schema: func(definitions map[string]*schema) *schema {
			return &schema{Type: "array", Items: item.schema(definitions), MinItems: least}
		},
	}
}

// Dictionary accepts a map from any keys to values of one form.
func Dictionary(what string, value Form) Form {
	return Form{
		what: what, kinds: []yamltree.Kind{yamltree.Map},
		check: func(_ string, node *yamltree.Node, faults *yamltree.Faults) bool {
			for _, entry := range node.Entries() {
				value.Check(entry.Key.Text(), entry.Value, faults)
			}
			return true
		},
		schema: func(definitions map[string]*schema) *schema {
			return &schema{Type: "object", PatternProperties: map[string]*schema{"": value.schema(definitions)}}
		},
	}
}

// alternatives joins words as "a, b or c".
func alternatives(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}
