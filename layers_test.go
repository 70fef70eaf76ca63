package ringsolve_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/ringsolve/ringsolve/"

// layers lists the groups under internal/ from the top. Each may use only itself and those after it.
var layers = []string{"app", "party", "format", "model", "data", "network", "method", "solve", "term", "numeric", "base"}

// publicLayers places the public packages among the internal ones.
var publicLayers = map[string]string{"pkg/protocol": "network", "pkg/cyclic": "method", "pkg/component": "term"}

// layerOf returns a folder's place in layers, or -1 for one that stands above them all.
func layerOf(folder string) int {
	if group, ok := strings.CutPrefix(folder, "internal/"); ok {
		group, _, _ = strings.Cut(group, "/")
		return slices.Index(layers, group)
	}
	return slices.Index(layers, publicLayers[folder])
}

func TestEachLayerUsesOnlyThoseBelowIt(t *testing.T) {
	architecture := readPage(t, "docs/architecture.md")
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		folder := filepath.ToSlash(filepath.Dir(path))
		if strings.HasPrefix(folder, "internal/") && folder != "internal/e2e" && layerOf(folder) < 0 {
			t.Errorf("%s is in no layer", path)
		}
		if parts := strings.Split(folder, "/"); len(parts) > 2 && parts[0] == "internal" && !strings.Contains(architecture, "`"+parts[2]+"`") {
			t.Errorf("docs/architecture.md lacks %s", folder)
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if used, ours := strings.CutPrefix(imported, module); ours && layerOf(used) < layerOf(folder) {
				t.Errorf("%s imports %s, which is in a layer above it", path, used)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
