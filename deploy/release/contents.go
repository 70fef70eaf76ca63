package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// file is one entry of an archive.
type file struct {
	name string
	mode fs.FileMode
	data []byte
}

// contents builds both commands for one target, and gathers the manual and the licences.
func contents(version, system, processor string) ([]file, error) {
	bin, err := os.MkdirTemp("", "ringsolve-release")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(bin) }()
	goTool := func(args ...string) ([]byte, error) {
		cmd := exec.Command("go", args...)
		cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
		return cmd.Output()
	}
	stamp := "-s -w -X github.com/ringsolve/ringsolve/internal/base/version.release=" + version
	if _, err := goTool("build", "-trimpath", "-ldflags", stamp, "-o", bin+string(filepath.Separator), "./cmd/..."); err != nil {
		return nil, fmt.Errorf("building for %s/%s: %w", system, processor, err)
	}
	modules, err := goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/...")
	if err != nil {
		return nil, err
	}
	var files []file
	gather := func(dir, pattern, prefix string, mode fs.FileMode) {
		names, _ := fs.Glob(os.DirFS(dir), pattern) // fails only for a malformed pattern
		for _, name := range names {
			if data, err := os.ReadFile(filepath.Join(dir, name)); err == nil { // folders match too
				files = append(files, file{prefix + name, mode, data})
			}
		}
	}
	gather(bin, "*", "", 0o755)
	for _, pattern := range []string{"README.md", "LICENSE", "docs/*", "docs/*/*"} {
		gather(".", pattern, "", 0o644)
	}
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(string(modules)))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		for _, pattern := range []string{"LICEN[CS]E*", "[Ll]icen[cs]e*", "NOTICE*"} {
			gather(dir, pattern, "licences/"+module+"/", 0o644)
		}
	}
	return files, nil
}
