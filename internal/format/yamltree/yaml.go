package yamltree

import (
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// yamlReader builds the tree from a syntax tree, resolving aliases and merges.
type yamlReader struct {
	path    string
	faults  *Faults
	anchors map[string]anchor
	// size counts the nodes so far, with aliases written out, and aliased those due to aliases.
	size, aliased int
}

type anchor struct {
	node *Node
	size int
}

func parseYAML(path, text string, faults *Faults) *Node {
	body := parseSyntax(path, text, faults)
	if body == nil {
		return nil
	}
	r := yamlReader{path: path, faults: faults, anchors: map[string]anchor{}}
	root := r.value(body)
	if r.aliased > maxAliased {
		faults.At(root.At, "the file's aliases stand for more than %d values", maxAliased).
			WithFix("move large vectors and matrices to files of their own, and name those")
		return nil
	}
	return root
}

func position(path string, tk *token.Token) usererr.Position {
	if tk == nil || tk.Position == nil {
		return usererr.Position{File: path}
	}
	return usererr.Position{File: path, Line: tk.Position.Line}
}

func (r *yamlReader) value(syntax ast.Node) *Node {
	r.size++
	if syntax == nil {
		return &Node{At: usererr.Position{File: r.path}}
	}
	tk := syntax.GetToken()
	node := &Node{At: position(r.path, tk)}
	switch syntax := syntax.(type) {
	case *ast.MappingNode:
		r.fillMap(node, syntax.Values)
	case *ast.SequenceNode:
		node.kind = List
		for _, item := range syntax.Values {
			node.items = append(node.items, r.value(item))
		}
	case *ast.AnchorNode:
		before := r.size
		node = r.value(syntax.Value)
		r.anchors[syntax.Name.GetToken().Value] = anchor{node, r.size - before}
	case *ast.AliasNode:
		return r.alias(node, syntax.Value.GetToken().Value)
	case *ast.TagNode:
		if !strings.HasPrefix(tk.Value, "!!") {
			r.faults.At(node.At, "the tag %s means nothing here", tk.Value).WithFix("remove it, or put the text in quotes")
		}
		return r.value(syntax.Value)
	case *ast.MappingKeyNode:
		return r.value(syntax.Value)
	case *ast.LiteralNode:
		node.kind, node.text = Scalar, strings.TrimSpace(syntax.Value.Value)
	case *ast.NullNode:
		if tk.Type != token.ImplicitNullType {
			node.text = tk.Value
		}
	default:
		node.kind, node.text = Scalar, r.scalar(node.At, tk)
	}
	return node
}

const typesetQuotes = "“”„‟‘’‚«»"

// scalar returns a token's text, less the quotes that a word processor curled.
func (r *yamlReader) scalar(at usererr.Position, tk *token.Token) string {
	first, opening := utf8.DecodeRuneInString(tk.Value)
	if tk.Type != token.StringType || !strings.ContainsRune(typesetQuotes, first) {
		return tk.Value
	}
	rest := tk.Value[opening:]
	last, closing := utf8.DecodeLastRuneInString(rest)
	if !strings.ContainsRune(typesetQuotes+`"'`, last) {
		r.faults.At(at, "the curly quote in %s is not closed", tk.Value).WithFix(`write straight quotes: "…"`)
		return rest
	}
	return rest[:len(rest)-closing]
}

func (r *yamlReader) alias(place *Node, name string) *Node {
	target, known := r.anchors[name]
	if !known {
		r.faults.At(place.At, "the alias *%s has no anchor", name).WithFix("mark an earlier value with &%s", name)
		place.text = "null"
		return place
	}
	if r.aliased <= maxAliased {
		r.size, r.aliased = r.size+target.size, r.aliased+target.size
	}
	return target.node
}

func (r *yamlReader) fillMap(node *Node, pairs []*ast.MappingValueNode) {
	node.kind = Map
	lines := map[string]int{}
	var merged []*Node
	for _, pair := range pairs {
		if pair.Key.IsMergeKey() {
			merged = append(merged, r.value(pair.Value).Items()...)
			continue
		}
		entry := Entry{Key: r.value(pair.Key), Value: r.value(pair.Value)}
		if entry.Value.kind == Null {
			entry.Value.At = entry.Key.At
		}
		node.addEntry(entry, lines, r.faults)
	}
	for _, source := range merged {
		if r.aliased > maxAliased {
			return
		}
		if source.kind != Map {
			r.faults.At(source.At, "<< merges only maps").WithFix("give it the alias of a map, or a list of those")
		}
		for _, entry := range source.entries {
			if _, overridden := lines[entry.Key.text]; !overridden {
				node.addEntry(entry, lines, r.faults)
			}
		}
	}
}
