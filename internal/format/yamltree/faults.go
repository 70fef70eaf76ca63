package yamltree

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// maxShown keeps one mistake in a long list from burying the rest.
const maxShown = 30

// maxKept bounds the memory that a file of nothing but faults takes.
const maxKept = 10_000

// secret matches a database's URL or password, which a fault would quote if it were written under the wrong key.
var secret = regexp.MustCompile(`(?i)(postgres(?:ql)?://)[^\s"]+|(password\s*=\s*)[^\s"]+`)

// Faults gathers what is wrong with a file, so that the user sees all of it at once.
type Faults struct {
	list  []*usererr.Error
	count int
}

// Recorded is a fault that waits for its fix.
type Recorded struct{ bad *usererr.Error }

// WithFix sets what the user should do.
func (r Recorded) WithFix(format string, args ...any) { r.bad.Fix = fmt.Sprintf(format, args...) }

// At records a fault.
func (f *Faults) At(at usererr.Position, format string, args ...any) Recorded {
	bad := usererr.At(at, format, args...)
	f.Add(bad)
	return Recorded{bad}
}

// Add records faults made elsewhere.
func (f *Faults) Add(bad ...*usererr.Error) {
	if f.count += len(bad); len(f.list) < maxKept {
		f.list = append(f.list, bad...)
	}
}

// Count returns how many faults were recorded.
func (f *Faults) Count() int { return f.count }

// Full reports that further faults would not be shown, so a costly search for them may stop.
func (f *Faults) Full() bool { return f.count > maxShown }

// Err joins the faults by file and line, without the repeats that aliases cause. It is nil for none.
func (f *Faults) Err() error {
	var distinct []*usererr.Error
	seen, fileOrder := map[usererr.Error]bool{}, map[string]int{}
	for _, bad := range f.list {
		bad.Cause = secret.ReplaceAllString(bad.Cause, "$1$2…")
		if !seen[*bad] {
			seen[*bad] = true
			distinct = append(distinct, bad)
		}
		if fileOrder[bad.File] == 0 {
			fileOrder[bad.File] = len(distinct)
		}
	}
	slices.SortStableFunc(distinct, func(a, b *usererr.Error) int {
		return cmp.Or(cmp.Compare(fileOrder[a.File], fileOrder[b.File]), cmp.Compare(a.Line, b.Line))
	})
	if len(distinct) > maxShown {
		distinct = append(distinct[:maxShown], usererr.New("there are more faults").WithFix("mend those above first"))
	}
	errs := make([]error, len(distinct))
	for i, bad := range distinct {
		errs[i] = bad
	}
	return errors.Join(errs...)
}
