package cli

import (
	"errors"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// bareFailure is how a remote site's error arrives when it is not bad input.
type bareFailure string

func (e bareFailure) Error() string { return string(e) }
func (bareFailure) Unwrap() []error { return nil }

func TestEveryErrorIsPrintedWithItsSite(t *testing.T) {
	var text strings.Builder
	writeErrors(&text, errors.Join(
		&round.SiteError{Site: "north", Err: bareFailure("the disk is full")},
		&round.SiteError{Site: "south", Err: errors.Join(errors.New("one"), errors.New("two"))},
	), false)
	if want := "error: site north: the disk is full\nerror: site south: one\nerror: site south: two\n"; text.String() != want {
		t.Errorf("got %q", text.String())
	}
}
