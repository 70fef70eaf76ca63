// Package yamltree reads YAML and JSON as people save them, into a tree that knows its lines.
package yamltree

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// Kind is the shape of a [Node].
type Kind uint8

// The shapes.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Node is one value. Scalars stay text, because only the key tells whether 010 or yes is a label.
// A nil node is a value that was not given, and its methods return zero values.
type Node struct {
	At      usererr.Position
	kind    Kind
	text    string
	items   []*Node
	entries []Entry
}

// Entry is a key of a map, and its value.
type Entry struct {
	Key, Value *Node
}

// Kind returns the node's shape.
func (n *Node) Kind() Kind {
	if n == nil {
		return Null
	}
	return n.kind
}

// Text returns a scalar as it was written, less its quotes.
func (n *Node) Text() string {
	if n == nil {
		return ""
	}
	return n.text
}

// Items returns a list's values. A scalar or a map counts as a list of itself.
func (n *Node) Items() []*Node {
	switch n.Kind() {
	case Null:
		return nil
	case List:
		return n.items
	}
	return []*Node{n}
}

// Texts returns the text of each of [Node.Items], less surrounding spaces.
func (n *Node) Texts() []string {
	var texts []string
	for _, item := range n.Items() {
		texts = append(texts, strings.TrimSpace(item.text))
	}
	return texts
}

// Entries returns a map's entries, in the order written.
func (n *Node) Entries() []Entry {
	if n == nil {
		return nil
	}
	return n.entries
}

// Get returns the value of key, or nil if it is absent or null.
func (n *Node) Get(key string) *Node {
	for _, entry := range n.Entries() {
		if entry.Key.text == key && entry.Value.kind != Null {
			return entry.Value
		}
	}
	return nil
}

// NumberPattern matches finite numbers. Hexadecimal and octal are left out: 010 is ten.
const NumberPattern = `^[-+]?([0-9]+(_[0-9]+)*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$`

var (
	number      = regexp.MustCompile(NumberPattern)
	numberMarks = strings.NewReplacer("−", "-", "–", "-", "∞", "inf")
)

// Number returns a scalar's value, which may be infinite or NaN, and whether it spells one.
func (n *Node) Number() (float64, bool) {
	if n.Kind() != Scalar {
		return 0, false
	}
	text := numberMarks.Replace(strings.TrimSpace(n.text))
	if number.MatchString(text) {
		value, _ := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64) // too large gives infinity
		return value, true
	}
	switch strings.TrimPrefix(strings.ToLower(text), "+") {
	case "inf", ".inf", "infinity":
		return math.Inf(1), true
	case "-inf", "-.inf", "-infinity":
		return math.Inf(-1), true
	case "nan", ".nan":
		return math.NaN(), true
	}
	return 0, false
}

// Float returns the node's number, or fallback if it has none.
func (n *Node) Float(fallback float64) float64 {
	if value, ok := n.Number(); ok {
		return value
	}
	return fallback
}

// Int returns the node's whole number, or fallback if it has none.
func (n *Node) Int(fallback int) int {
	if value, ok := n.Number(); ok && value == math.Trunc(value) && math.Abs(value) <= 1<<53 {
		return int(value)
	}
	return fallback
}

// Bool returns the node's truth, or fallback if it has none.
func (n *Node) Bool(fallback bool) bool {
	switch strings.ToLower(n.Text()) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
		return false
	}
	return fallback
}

// Duration returns a time such as 1h30m, or a bare number of seconds, or else fallback.
func (n *Node) Duration(fallback time.Duration) time.Duration {
	text := strings.ReplaceAll(n.Text(), " ", "")
	if seconds, ok := n.Number(); ok {
		text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	if duration, err := time.ParseDuration(text); err == nil {
		return duration
	}
	return fallback
}
