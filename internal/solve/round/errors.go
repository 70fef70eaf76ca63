package round

import "strings"

// SiteError is a failure at one site. It wraps *fault.Error values if the input was bad.
type SiteError struct {
	Site string
	Err  error
}

func (e *SiteError) Error() string { return "site " + e.Site + ": " + e.Err.Error() }

func (e *SiteError) Unwrap() error { return e.Err }

// LostError reports sites that did not appear, or return, in time.
type LostError struct {
	Sites []string
	Cause string
}

func (e *LostError) Error() string {
	if len(e.Sites) == 0 {
		return e.Cause
	}
	noun := "site "
	if len(e.Sites) > 1 {
		noun = "sites "
	}
	return noun + strings.Join(e.Sites, ", ") + ": " + e.Cause
}
