package jobspec

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// unreadable begins the error of a worker that cannot decode a brief, in every release.
const unreadable = "the job's description cannot be read"

// Encode returns the brief as it travels. One that needs no feature is a JSON object. Any other is
// the array [needs, brief]: a worker of the first release ignores unknown keys, but refuses that.
func (b Brief) Encode() ([]byte, error) {
	text, err := json.Marshal(b)
	needs := b.Needs()
	if err != nil || needs == nil {
		return text, err
	}
	list, err := json.Marshal(needs)
	return fmt.Appendf(nil, "[%s,%s]", list, text), err
}

// Decode reads a brief, and refuses one that needs a feature which this release lacks.
func Decode(text []byte) (Brief, error) {
	var brief Brief
	if bytes.HasPrefix(text, []byte("[")) {
		var pair [2]json.RawMessage
		var needs []driver.Feature
		if json.Unmarshal(text, &pair) != nil || json.Unmarshal(pair[0], &needs) != nil {
			return brief, fmt.Errorf("%s: it does not begin with a list of features", unreadable)
		}
		supported := Supported()
		if lacking := slices.DeleteFunc(needs, func(f driver.Feature) bool { return slices.Contains(supported, f) }); len(lacking) > 0 {
			return brief, TooOld(lacking...)
		}
		text = pair[1]
	}
	if err := json.Unmarshal(text, &brief); err != nil {
		return brief, fmt.Errorf("%s: %w", unreadable, err)
	}
	return brief, nil
}

// TooOld is the fault of a site whose worker lacks features.
func TooOld(lacking ...driver.Feature) error {
	names := make([]string, len(lacking))
	for i, name := range lacking {
		names[i] = string(name)
	}
	return usererr.New("its worker is of an older release, which lacks what the job needs: %s", strings.Join(names, ", ")).
		WithFix("upgrade ringsolve at this site")
}

// Explain rewords the refusal of a worker of the first release, which knows nothing of features.
func (b Brief) Explain(refusal error) error {
	if needs := b.Needs(); needs != nil && strings.HasPrefix(refusal.Error(), unreadable) {
		return TooOld(needs...)
	}
	return refusal
}
