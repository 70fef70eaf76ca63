package problemfile

import (
	"encoding/binary"
	"hash"
	"math"

	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// builder makes values of well-formed nodes, now that the variables are known.
// Its faults may leave a site, so they give sizes and names, and never a value.
type builder struct {
	yamltree.Faults
	variables objective.Variables
	digest    hash.Hash
	// factor multiplies each weight.
	factor float64
	// room is the memory left for what is read from files; 0 is no bound.
	room int64
	// repeated counts the entries of the vectors that were written as one number.
	repeated int
	// byName spares long lists of names a search for each. It is made when first needed.
	byName map[string]int
}

// take counts bytes against the room.
func (b *builder) take(bytes int) {
	if b.room > 0 {
		b.room = max(1, b.room-int64(bytes))
	}
}

// note adds numbers to the digest.
func (b *builder) note(values ...float64) {
	const flushAt = 4 << 10
	buffer := binary.LittleEndian.AppendUint64(nil, uint64(len(values)))
	for _, value := range values {
		if buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(value)); len(buffer) >= flushAt {
			b.digest.Write(buffer)
			buffer = buffer[:0]
		}
	}
	b.digest.Write(buffer)
}

func noteIndices[T int | int32](b *builder, indices []T) {
	values := make([]float64, len(indices))
	for i, index := range indices {
		values[i] = float64(index)
	}
	b.note(values...)
}

func (b *builder) noteText(text string) { b.digest.Write(append([]byte(text), 0)) }

// space is what a vector's entries stand for.
type space struct {
	size int
	// image is the shape, if the entries are all the pixels of one.
	image []int
	// each completes "an entry for each …".
	each string
}

func (s space) grid() []int {
	if s.image != nil {
		return s.image
	}
	return []int{s.size}
}

// scope reads the keys of one term, or of the set or transform in it.
type scope struct {
	*builder
	node *yamltree.Node
	role role
	// over is as in objective.Part, and space is the term's argument.
	over  []int
	space space
	// onRows reports that the argument is already the rows of the term's polyhedron.
	onRows bool
	// known counts the faults from before this term.
	known int
}

func (s *scope) within(node *yamltree.Node) *scope {
	inner := *s
	inner.node = node
	return &inner
}

func (s *scope) failed() bool { return s.Count() > s.known }

func (s *scope) number(key string, fallback float64) float64 {
	value := s.node.Get(key).Float(fallback)
	s.note(value)
	return value
}

func (s *scope) weight() float64 { return s.factor * s.number("weight", 1) }

// refuse records a constructor's error, if any.
func (s *scope) refuse(err error, fix string) {
	if err != nil {
		s.At(s.node.At, "%s: %v", s.node.Get("type").Text(), err).WithFix("%s", fix)
	}
}

// one returns what construct makes, or nothing if it fails or its arguments did.
func one[T any](s *scope, fix string, construct func() (T, error)) []T {
	if s.failed() {
		return nil
	}
	value, err := construct()
	if s.refuse(err, fix); err != nil {
		return nil
	}
	return []T{value}
}
