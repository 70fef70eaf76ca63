package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// failure is one error. Programs read its JSON, so no key may change.
type failure struct {
	Site string `json:"site,omitempty"`
	// Error is nil unless the input was bad.
	*usererr.Error
	// Message is the whole text, as people are shown it.
	Message string `json:"message"`
}

func writeErrors(w io.Writer, err error, asJSON bool) {
	failures := failuresOf("", err)
	if !asJSON {
		for _, f := range failures {
			fmt.Fprintln(w, "error:", f.Message)
		}
	} else if failures != nil {
		_ = json.NewEncoder(w).Encode(map[string][]failure{"errors": failures}) // nowhere is left to report to
	}
}

// failuresOf parts the errors that err joins, each with its site's name.
func failuresOf(site string, err error) (failures []failure) {
	var inner []error
	f := failure{Site: site, Message: err.Error()}
	switch e := err.(type) { //nolint:errorlint // this is the unwrapping
	case *round.SiteError:
		site, inner = e.Site, []error{e.Err}
	case interface{ Unwrap() []error }:
		inner = e.Unwrap()
	case *usererr.Error:
		f.Error = e
	}
	for _, each := range inner {
		failures = append(failures, failuresOf(site, each)...)
	}
	// A remote site's failure wraps nothing unless it is bad input.
	if len(inner) > 0 || errors.Is(err, errNoSolution) {
		return failures
	}
	if site != "" {
		f.Message = "site " + site + ": " + f.Message
	}
	f.Message = safetext.Lines(f.Message)
	return []failure{f}
}
