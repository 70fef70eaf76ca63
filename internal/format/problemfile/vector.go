package problemfile

import (
	"crypto/sha256"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// maxRepeated keeps a few lines about many variables from taking all memory.
const maxRepeated = 1 << 29

// domain is what a vector's entries may be. The form has checked those written in place, but not those in files.
type domain struct {
	what  string
	holds func(float64) bool
}

var (
	anyBound    = domain{"a number", func(v float64) bool { return !math.IsNaN(v) }}
	anyFinite   = domain{"finite", func(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }}
	nonNegative = domain{"finite and not negative", func(v float64) bool { return v >= 0 && anyFinite.holds(v) }}
	positive    = domain{"finite and above 0", func(v float64) bool { return v > 0 && anyFinite.holds(v) }}
)

// point is a vector over all variables.
type point struct {
	node   *yamltree.Node
	key    string
	domain domain
}

func (l *loader) point(node *yamltree.Node, key string, grammar schema.Form, entries domain) Vector {
	if node == nil {
		return nil
	}
	known, p := l.Count(), point{node, key, entries}
	if l.checkSource(node); l.Count() == known {
		l.sound = append(l.sound, func(variables objective.Variables) (err error) {
			if grammar.Accepts(node) {
				_, err = p.Build(variables)
			}
			return err
		})
	}
	return p
}

func (p point) Build(variables objective.Variables) ([]float64, error) {
	b := builder{variables: variables, digest: sha256.New()}
	all := space{size: variables.Count, image: variables.Shape, each: "variable"}
	if variables.Intercept {
		all.each = "variable, the intercept last"
	}
	return b.readVector(p.node, p.key, all, p.domain), b.Err()
}

// vector returns the key's vector over the term's argument, or nil if it is not given or is at fault.
func (s *scope) vector(key string, entries domain) []float64 {
	return s.readVector(s.node.Get(key), key, s.space, entries)
}

func (b *builder) readVector(node *yamltree.Node, key string, over space, entries domain) []float64 {
	var values []float64
	if value, isNumber := node.Number(); isNumber {
		if b.repeated += over.size; b.repeated > maxRepeated {
			b.At(node.At, "with %s, the single numbers of these terms stand for more than %d entries", key, maxRepeated).
				WithFix("use fewer terms over so many variables, or narrow them with over")
			return nil
		}
		values = slices.Repeat([]float64{value}, over.size)
	} else if node.Kind() == yamltree.Scalar {
		values = b.vectorFile(node, key, over)
	} else {
		values = numbers(node)
	}
	b.note(values...)
	if values == nil {
		return nil
	}
	if len(values) != over.size {
		b.At(node.At, "%s has %s, and needs %d: one for each %s", key, count(len(values), "entry", "entries"), over.size, over.each).
			WithFix("give %d, or a single number without brackets to repeat it", over.size)
		return nil
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return !entries.holds(v) }); i >= 0 {
		b.At(node.At, "every entry of %s must be %s, and entry %d is not", key, entries.what, i+1).WithFix("mend it in %s", node.Text())
		return nil
	}
	return values
}

func numbers(list *yamltree.Node) []float64 {
	var values []float64
	for _, item := range list.Items() {
		values = append(values, item.Float(0))
	}
	return values
}

var imageSuffixes = []string{".png", ".jpg", ".jpeg", ".gif"}

func (b *builder) vectorFile(node *yamltree.Node, key string, over space) []float64 {
	path := resolve(node)
	if over.image == nil || !slices.Contains(imageSuffixes, strings.ToLower(filepath.Ext(path))) {
		values, err := dataset.ReadVectorWithin(path, b.room)
		b.take(8 * len(values))
		b.unread(node, err)
		return values
	}
	values, shape, err := dataset.ReadImageWithin(path, b.room)
	b.take(8 * len(values))
	if b.unread(node, err); err != nil {
		return nil
	}
	switch {
	case !slices.Equal(shape[:2], over.image[:2]):
		b.At(node.At, "%s is %d pixels high and %d wide, and the variables are %d high and %d wide", key, shape[0], shape[1], over.image[0], over.image[1]).
			WithFix("give an image of that size, or mend shape: it is [height, width]")
		return nil
	case len(shape) < len(over.image):
		return toColour(values)
	case len(shape) > len(over.image):
		if values = toGrey(values); values == nil {
			b.At(node.At, "%s is a colour image, and the variables are grey", key).WithFix("write shape: [%d, %d, 3], or save it in grey", shape[0], shape[1])
		}
	}
	return values
}

func toColour(grey []float64) []float64 {
	colour := make([]float64, 0, 3*len(grey))
	for _, v := range grey {
		colour = append(colour, v, v, v)
	}
	return colour
}

// toGrey returns nil unless the channels are equal.
func toGrey(colour []float64) []float64 {
	var grey []float64
	for pixel := range slices.Chunk(colour, 3) {
		if pixel[0] != pixel[1] || pixel[0] != pixel[2] {
			return nil
		}
		grey = append(grey, pixel[0])
	}
	return grey
}

// unread records a reader's error, if any, about the file that node names.
func (b *builder) unread(node *yamltree.Node, err error) {
	if faults := usererr.All(err); faults != nil {
		b.Add(faults...)
	} else if err != nil {
		b.Add(unreadable(node, err))
	}
}

func count(n int, singular, plural string) string {
	if n == 1 {
		return "1 " + singular
	}
	return fmt.Sprintf("%d %s", n, plural)
}
