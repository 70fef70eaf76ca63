package yamltree

import (
	"encoding/json"
	"errors"
	"io"
	"os"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// Limits that keep a wrong or hostile file from exhausting memory.
const (
	maxBytes   = 32 << 20
	maxKeys    = 20_000
	maxBlanks  = 1000
	maxDepth   = 32
	maxAliased = 2_000_000 // values that aliases stand for
)

// Read returns the tree of a file. After a fault that leaves no tree, it returns nil.
func Read(path string, faults *Faults) *Node {
	at := usererr.Position{File: path}
	data, err := readLimited(path)
	if err != nil {
		faults.Add(usererr.Unreadable(path, err))
		return nil
	}
	if len(data) > maxBytes {
		faults.At(at, "the file is larger than %d MiB", maxBytes>>20).
			WithFix("move large vectors and matrices to files of their own, and name those")
		return nil
	}
	return Parse(path, data, faults)
}

// StandardInput is the path that stands for it. Paths within such a file are relative to the working folder.
const StandardInput = "-"

func readLimited(path string) ([]byte, error) {
	if path == StandardInput {
		return io.ReadAll(io.LimitReader(os.Stdin, maxBytes+1))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	return data, errors.Join(err, file.Close())
}

// Parse is [Read] for a file's bytes.
func Parse(path string, data []byte, faults *Faults) *Node {
	text, ok := decode(path, data, faults)
	if !ok {
		return nil
	}
	known := faults.Count()
	var root *Node
	if json.Valid([]byte(text)) {
		root = parseJSON(path, text, faults)
	} else {
		root = parseYAML(path, text, faults)
	}
	if root.Kind() != Null {
		return root
	}
	if faults.Count() == known {
		faults.At(usererr.Position{File: path}, "the file is empty").WithFix("write its keys and values, in YAML or JSON")
	}
	return nil
}

// addEntry appends to a map, unless the key is there already.
func (n *Node) addEntry(entry Entry, lines map[string]int, faults *Faults) {
	if line, twice := lines[entry.Key.text]; twice {
		faults.At(entry.Key.At, "the key %q is given twice, first on line %d", entry.Key.text, line).
			WithFix("keep one; if they belong to two items of a list, begin each item with \"- \"")
		return
	}
	lines[entry.Key.text] = entry.Key.At.Line
	n.entries = append(n.entries, entry)
}

func tooDeep(at usererr.Position, faults *Faults) {
	faults.At(at, "lists and maps are nested more than %d deep", maxDepth).WithFix("look for brackets that are never closed")
}
