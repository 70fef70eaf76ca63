package problemfile

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ringsolve/ringsolve/internal/format/yamltree"
)

// label describes a term in a few words, for summaries.
func label(term, over *yamltree.Node) string {
	const mostNamed = 4
	text := term.Get("type").Text()
	if set := term.Get("set"); set != nil {
		text += " (" + set.Get("type").Text() + ")"
	}
	if transform := term.Get("transform"); transform != nil {
		text += " of the " + transform.Get("type").Text() + " transform"
	}
	if names := over.Texts(); len(names) > mostNamed {
		text += fmt.Sprintf(" over %d names", len(names))
	} else if names != nil {
		text += " over " + strings.Join(names, ", ")
	}
	for _, key := range []string{"lower", "upper", "radius", "offset", "total", "tau", "delta", "weight", "envelope"} {
		given := cmp.Or(term.Get(key), term.Get("set").Get(key))
		if value, isNumber := given.Number(); isNumber {
			text += fmt.Sprintf(", %s %g", key, value)
		} else if given != nil && setOf(term).Get("matrix") == nil {
			text += ", " + key + " by variable"
		}
	}
	return text
}
