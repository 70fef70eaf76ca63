package cli

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// flagged is a file, the flag that names it, and the extensions that suit its content; with none, any will do.
type flagged struct {
	flag, path string
	extensions []string
}

// tellingExtensions promise a format, so another content under one of them would mislead.
var tellingExtensions = strings.Fields(".csv .json .yaml .yml .invite .html .htm .pdf .docx .xls .xlsx .png .jpg .jpeg .gif .svg .gz .zip")

func (f flagged) checkExtension() error {
	extension := strings.ToLower(filepath.Ext(f.path))
	if f.extensions == nil || slices.Contains(f.extensions, extension) || !slices.Contains(tellingExtensions, extension) {
		return nil
	}
	return usererr.New("--%s does not write %s files", f.flag, extension).WithFix("end the name in %s", strings.Join(f.extensions, " or "))
}

// checkWritable finds, before a run, the outputs that could not be written after it or that would destroy a file in use.
func checkWritable(outputs []flagged, inputs []string) error {
	var faults []error
	for i, output := range outputs {
		info, err := os.Stat(output.path)
		if output.path == "" || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			continue
		}
		refuse := func(format string, args ...any) {
			faults = append(faults, usererr.New(format, args...).WithFix("give --%s another file, in a folder that you may write to", output.flag))
		}
		for _, input := range inputs {
			if sameFile(output.path, input) {
				refuse("--%s would overwrite %s, which this command reads", output.flag, input)
			}
		}
		for _, other := range outputs[:i] {
			if sameFile(output.path, other.path) {
				refuse("--%s and --%s both name %s", other.flag, output.flag, output.path)
			}
		}
		if err == nil && !info.IsDir() && info.Mode().Perm()&0o222 == 0 {
			refuse("%s is read-only", output.path) // a rename would replace it all the same
		}
		faults = append(faults, output.checkExtension())
		if draft, err := atomicfile.Create(output.path, 0o600); err != nil {
			refuse("%v", err)
		} else {
			draft.Discard()
		}
	}
	return errors.Join(faults...)
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return os.SameFile(infoA, infoB)
	}
	fullA, errA := filepath.Abs(a)
	fullB, errB := filepath.Abs(b)
	return b != "" && errA == nil && errB == nil && fullA == fullB
}
