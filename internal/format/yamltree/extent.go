package yamltree

import (
	"github.com/goccy/go-yaml/token"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// openMap is a map, or a list in brackets, whose end has not been reached.
type openMap struct {
	// column is that of an indented map's keys, and 0 for brackets.
	column int
	keys   int
}

// extent measures YAML before it is parsed, because the parser recurses on depth,
// and its time grows with the square of a map's keys.
type extent struct {
	open []openMap
	// prefixes counts the dashes, anchors and tags in a row, each of which nests.
	prefixes int
	// blanks counts the file's keys with no value, each of which costs the parser a pass over the file.
	blanks int
}

// withinLimits reports whether the tokens may be parsed, and records a fault if not.
func withinLimits(path string, tokens token.Tokens, faults *Faults) bool {
	var e extent
	for _, tk := range tokens {
		e.step(tk)
		at := position(path, tk)
		switch {
		case len(e.open)+e.prefixes > maxDepth:
			tooDeep(at, faults)
		case e.innermost().keys > maxKeys:
			tooMany(at, "a map has more than %d keys", maxKeys, faults)
		case e.blanks > maxBlanks:
			tooMany(at, "more than %d keys have no value", maxBlanks, faults)
		default:
			continue
		}
		return false
	}
	return true
}

func tooMany(at usererr.Position, format string, limit int, faults *Faults) {
	faults.At(at, format, limit).WithFix("check that this is the right file; rows belong in a data file")
}

func (e *extent) innermost() *openMap {
	if len(e.open) == 0 {
		return &openMap{column: -1}
	}
	return &e.open[len(e.open)-1]
}

func (e *extent) step(tk *token.Token) {
	switch tk.Type {
	case token.SequenceEntryType, token.MappingKeyType, token.AnchorType, token.TagType:
		e.prefixes++
		return
	case token.SequenceStartType, token.MappingStartType:
		e.open = append(e.open, openMap{})
	case token.SequenceEndType, token.MappingEndType:
		e.open = e.open[:max(0, len(e.open)-1)]
	case token.MappingValueType:
		e.key(tk)
	}
	if tk.PreviousType() != token.AnchorType { // else this is the anchor's name
		e.prefixes = 0
	}
	if tk.Prev != nil && tk.Prev.Type == token.SequenceEntryType {
		e.closeFrom(tk.Prev.Position.Column + 1)
	}
}

// key counts the key before a colon.
func (e *extent) key(colon *token.Token) {
	if colon.Prev == nil {
		return
	}
	if column := colon.Prev.Position.Column; e.innermost().column != 0 {
		if e.closeFrom(column + 1); e.innermost().column != column {
			e.open = append(e.open, openMap{column: column})
		}
		if isBlank(colon, column) {
			e.blanks++
		}
	}
	e.innermost().keys++
}

// isBlank reports whether no value follows the key at column. A list may stand level with its key.
func isBlank(colon *token.Token, column int) bool {
	next := colon.Next
	return next == nil || next.Position.Column < column || next.Position.Column == column && next.Type != token.SequenceEntryType
}

// closeFrom ends the maps that are indented at least as far as column.
func (e *extent) closeFrom(column int) {
	for e.innermost().column >= column {
		e.open = e.open[:len(e.open)-1]
	}
}
