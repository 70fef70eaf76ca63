package problemfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
)

// resolve returns the path that node names, ready to open, or "" if it names none.
func resolve(node *yamltree.Node) string {
	name := strings.TrimSpace(node.Text())
	if name == "" {
		return ""
	}
	beside := func(name string) string {
		if filepath.IsAbs(name) {
			return name
		}
		return filepath.Join(filepath.Dir(node.At.File), name)
	}
	if _, err := os.Stat(beside(name)); err == nil {
		return beside(name)
	}
	name = strings.ReplaceAll(name, `\`, "/") // written on Windows
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(name, "~/") {
		return filepath.Join(home, name[1:])
	}
	return beside(name)
}

// path is [resolve], and keeps the path for [Problem.Files].
func (l *loader) path(node *yamltree.Node) string {
	path := resolve(node)
	if path != "" {
		l.files, l.inputs = append(l.files, path), append(l.inputs, path)
	}
	return path
}

// audit is [loader.path] for a file that is written to.
func (l *loader) audit(node *yamltree.Node) string {
	path := resolve(node)
	if path != "" {
		l.files, l.audits = append(l.files, path), append(l.audits, node)
	}
	return path
}

// checkAudits refuses an audit log whose lines would be appended to an input.
func (l *loader) checkAudits() {
	for _, node := range l.audits {
		log, err := os.Stat(resolve(node))
		if err == nil && log.Mode().IsRegular() && slices.ContainsFunc(l.inputs, func(path string) bool {
			input, err := os.Stat(path)
			return err == nil && os.SameFile(log, input)
		}) {
			l.At(node.At, "the audit log would be written into %s, which is read as input", node.Text()).WithFix("name a file of its own")
		}
	}
}

// existing is [loader.path] for a file that must be there, and reports whether it is.
func (l *loader) existing(node *yamltree.Node) (string, bool) {
	path := l.path(node)
	if path == "" {
		return "", false
	}
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		err = errors.New("it is a folder")
	}
	if err != nil {
		l.Add(unreadable(node, err))
	}
	return path, err == nil
}

// checkSource reports a vector or a matrix that names a missing file.
func (l *loader) checkSource(node *yamltree.Node) {
	if schema.NotNumber.Accepts(node) {
		l.existing(node)
	}
}

// sourceKeys are the keys of terms, sets and transforms that may name a file.
var sourceKeys = []string{"center", "centers", "vector", "matrix", "target", "values", "mask", "lower", "upper", "normal"}

// checkSources reports the missing files of a term.
func (l *loader) checkSources(term *yamltree.Node) {
	if kind, _ := termTypes.find(term); kind.has("weight") {
		l.checkSource(term.Get("weight"))
	}
	for _, node := range []*yamltree.Node{term, term.Get("set"), term.Get("transform")} {
		for _, entry := range node.Entries() {
			if slices.Contains(sourceKeys, entry.Key.Text()) {
				l.checkSource(entry.Value)
			}
		}
	}
}

// unreadable blames the place that names a file.
func unreadable(name *yamltree.Node, err error) *usererr.Error {
	path := resolve(name)
	if errors.Is(err, fs.ErrNotExist) {
		return usererr.At(name.At, "the file %s does not exist", path).WithFix("check the path, which is relative to the file that names it")
	}
	bad := usererr.Unreadable(path, err)
	return usererr.At(name.At, "%s: %s", path, bad.Cause).WithFix("%s", bad.Fix)
}
