// Package usererr describes bad input: where it is, what is wrong and how to mend it.
package usererr

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Position is a place in a file. Either field may be unknown.
type Position struct {
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
}

func (p Position) String() string {
	if p.File == "" || p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// Error is bad input. Its text may leave a site, so Cause and Fix never hold a site's data.
type Error struct {
	Position
	Cause string `json:"cause"`
	Fix   string `json:"fix,omitempty"`
	// Private is detail for the data's owner alone, such as the cell. Error leaves it out.
	Private string `json:"-"`
}

// At returns an error at p. A zero p means that no file is to blame.
func At(p Position, format string, args ...any) *Error {
	return &Error{Position: p, Cause: fmt.Sprintf(format, args...)}
}

// New returns an error that no place in a file is to blame for.
func New(format string, args ...any) *Error {
	return At(Position{}, format, args...)
}

// WithFix sets what the user should do, and returns e.
func (e *Error) WithFix(format string, args ...any) *Error {
	e.Fix = fmt.Sprintf(format, args...)
	return e
}

// WithPrivate sets the detail that only the data's owner may see, and returns e.
func (e *Error) WithPrivate(format string, args ...any) *Error {
	e.Private = fmt.Sprintf(format, args...)
	return e
}

func (e *Error) Error() string {
	text := e.Cause
	if e.File != "" {
		text = e.String() + ": " + text
	}
	if e.Fix != "" {
		text += "\n  fix: " + e.Fix
	}
	return text
}

// OnOneLine is the text of a warning: the place, the cause and the fix.
func (e *Error) OnOneLine() string { return strings.Replace(e.Error(), "\n  fix: ", "; ", 1) }

// Is reports whether err is or wraps bad input.
func Is(err error) bool {
	var bad *Error
	return errors.As(err, &bad)
}

// All returns every Error that err wraps or joins, in order.
func All(err error) []*Error {
	switch e := err.(type) { //nolint:errorlint // this is the unwrapping
	case *Error:
		return []*Error{e}
	case interface{ Unwrap() error }:
		return All(e.Unwrap())
	case interface{ Unwrap() []error }:
		var all []*Error
		for _, inner := range e.Unwrap() {
			all = append(all, All(inner)...)
		}
		return all
	}
	return nil
}
