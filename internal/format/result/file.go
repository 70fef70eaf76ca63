package result

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"os"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// WriteJSON writes the result file.
func (r *Result) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}

// WriteCSV writes a line for each variable. The status is on each, so that a table of
// numbers from a failed run cannot pass for an answer.
func (r *Result) WriteCSV(w io.Writer) error {
	header := []string{"name", "x"}
	if r.Average != nil {
		header = append(header, "average")
	}
	if r.StandardErrors != nil {
		header = append(header, "standard_error", "z", "p", "lower_95", "upper_95")
	}
	lines := [][]string{append(header, "status")}
	for j := range r.X {
		c := r.Coefficient(j)
		line := []string{safetext.Cell(c.Name), c.Value.Cell()}
		if r.Average != nil {
			line = append(line, c.Average.Cell())
		}
		if r.StandardErrors != nil {
			line = append(line, c.StandardError.Cell(), c.Z.Cell(), c.P.Cell(), c.Low.Cell(), c.High.Cell())
		}
		lines = append(lines, append(line, string(r.Status)))
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// Read reads a result file.
func Read(path string) (*Result, error) {
	const fix = "give the JSON file that `coordinator solve --out result.json` writes"
	at := usererr.Position{File: path}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, usererr.Unreadable(path, err).WithFix(fix)
	}
	// A shell's redirection may have written UTF-16.
	text, err := textenc.Decode(raw)
	if err != nil {
		return nil, usererr.At(at, "the file is not text").WithFix(fix)
	}
	var r Result
	err = json.Unmarshal(text, &r)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		at.Line = 1 + bytes.Count(text[:syntax.Offset], []byte("\n"))
	}
	switch {
	case r.Version > Version:
		return nil, usererr.At(at, "the result is of version %d, and this ringsolve reads up to version %d", r.Version, Version).
			WithFix("upgrade ringsolve")
	case err != nil:
		return nil, usererr.At(at, "this is not a result file: %v", err).WithFix(fix)
	case r.Version < 1 || len(r.Names) != len(r.X):
		return nil, usererr.At(at, "this is not a result file: it needs a version, and as many names as x has entries").WithFix(fix)
	case r.Path != nil && !r.Path.fits(len(r.X)):
		return nil, usererr.At(at, "this is not a result file: the lists of its path differ in length").WithFix(fix)
	}
	return &r, nil
}
