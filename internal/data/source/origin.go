// Package source opens files for the readers of all formats, and keeps their account: errors, notes and memory.
package source

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/memcap"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// Origin is a file or a database while it is read.
type Origin struct {
	// Path names it in errors.
	Path string
	// Limit is the memory that its data may take.
	Limit int64
	// Reading says how it was read: encoding, separator, header and so on.
	Reading []string
	// Warnings hold no cell, except in their Private part.
	Warnings []*usererr.Error

	held float64
}

// New returns an origin. A limit of 0 means what the machine or container allows.
func New(path string, limit int64) *Origin {
	if limit <= 0 {
		limit = memcap.ForData()
	}
	return &Origin{Path: path, Limit: limit}
}

// Note adds to Reading.
func (o *Origin) Note(how string) {
	if !slices.Contains(o.Reading, how) {
		o.Reading = append(o.Reading, how)
	}
}

// Warn adds a warning about a line, or about the whole if that is 0, and returns it.
func (o *Origin) Warn(line int, format string, args ...any) *usererr.Error {
	warning := o.Fault(line, format, args...)
	if !slices.ContainsFunc(o.Warnings, func(old *usererr.Error) bool { return old.Line == line && old.Cause == warning.Cause }) {
		o.Warnings = append(o.Warnings, warning)
	}
	return warning
}

// Fault returns an error about a line, or about the whole if that is 0.
func (o *Origin) Fault(line int, format string, args ...any) *usererr.Error {
	return usererr.At(usererr.Position{File: o.Path, Line: line}, format, args...)
}

// Unreadable explains a failure of the system or of a decoder, whose words may hold a cell.
func (o *Origin) Unreadable(err error) *usererr.Error {
	if _, isSystem := errors.AsType[*os.PathError](err); isSystem {
		return usererr.Unreadable(o.Path, err)
	}
	return o.Fault(0, "the file is damaged or cut short").WithFix("copy or export it again").WithPrivate("%v", err)
}

// Changed is the error for a file that has more rows than were counted.
func (o *Origin) Changed() error {
	return o.Fault(0, "the file changed while it was read").WithFix("try again once it is complete")
}

// CountOf returns "1 cell" or "2 cells".
func CountOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
