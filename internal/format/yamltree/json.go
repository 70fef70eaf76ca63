package yamltree

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// jsonReader builds the tree of valid JSON. Programs write that, with tabs, escapes and long
// lists, which a YAML parser reads slowly or not at all.
type jsonReader struct {
	decoder *json.Decoder
	text    string
	offset  int
	at      usererr.Position
	faults  *Faults
	tooDeep bool
}

func parseJSON(path, text string, faults *Faults) *Node {
	r := jsonReader{
		decoder: json.NewDecoder(strings.NewReader(text)),
		text:    text, at: usererr.Position{File: path, Line: 1}, faults: faults,
	}
	r.decoder.UseNumber()
	root := r.value(0)
	if r.tooDeep {
		tooDeep(r.at, faults)
		return nil
	}
	return root
}

func (r *jsonReader) next() json.Token {
	token, _ := r.decoder.Token() // the text is valid
	end := int(r.decoder.InputOffset())
	r.at.Line += strings.Count(r.text[r.offset:end], "\n")
	r.offset = end
	return token
}

func (r *jsonReader) value(depth int) *Node {
	token := r.next()
	node := &Node{At: r.at}
	switch token {
	case nil:
		node.text = "null"
		return node
	case json.Delim('['):
		node.kind = List
	case json.Delim('{'):
		node.kind = Map
	default:
		node.kind, node.text = Scalar, fmt.Sprint(token)
		return node
	}
	r.tooDeep = r.tooDeep || depth >= maxDepth
	lines := map[string]int{}
	for !r.tooDeep && r.decoder.More() {
		if first := r.value(depth + 1); node.kind == List {
			node.items = append(node.items, first)
		} else {
			node.addEntry(Entry{Key: first, Value: r.value(depth + 1)}, lines, r.faults)
		}
	}
	r.next()
	return node
}
