package problemfile

import (
	"cmp"
	"crypto/sha256"

	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// role is where a list of terms stands.
type role int

const (
	private role = iota
	public
	constraining
)

var (
	termForm  = schema.Tagged("term", "type", termVariants()...).Named("term")
	termList  = schema.List("a list of terms", 0, termForm)
	termsForm = schema.Either("a list of terms, such as [{type: l1}]", termList, termForm).Named("terms")

	constraintForm = schema.Either(`a term, a set, a list of these or the word "model"`, schema.Literal("model"), termForm, termList)
)

// terms is a well-formed list of terms.
type terms struct {
	nodes []*yamltree.Node
	role  role
	// maxBytes bounds what is read from the terms' files; 0 is no bound.
	maxBytes int64
	// factor, unless 0, multiplies each term.
	factor float64
}

// Within returns terms that refuse to read more than maxBytes of matrices and vectors from their files.
func Within(list Terms, maxBytes int64) Terms {
	if own, isOwn := list.(terms); isOwn {
		own.maxBytes = maxBytes
		return own
	}
	return list
}

func (l *loader) terms(node *yamltree.Node, role role) Terms {
	if len(node.Items()) == 0 {
		return nil
	}
	for _, term := range node.Items() {
		known := l.Count()
		l.checkSources(term)
		l.checkTerm(term)
		if l.Count() == known {
			l.sound = append(l.sound, func(variables objective.Variables) (err error) {
				if termForm.Accepts(term) {
					_, _, err = terms{nodes: []*yamltree.Node{term}, role: role}.Build(variables)
				}
				return err
			})
		}
	}
	return terms{nodes: node.Items(), role: role}
}

// checkTerm reports keys that contradict each other.
func (l *loader) checkTerm(term *yamltree.Node) {
	set := setOf(term)
	if set.Get("center") != nil && set.Get("centers") != nil {
		l.At(set.Get("centers").At, "the ball has both center and centers").WithFix("keep one")
	}
	if set != term && set.Get("over") != nil && term.Get("over") != nil {
		l.At(set.Get("over").At, "over is given for both the term and its set").WithFix("keep one")
	}
	if envelope := term.Get("envelope"); envelope != nil && term.Get("type").Text() == operatorType {
		l.At(envelope.At, "an operator is not a function, so it has no envelope").WithFix("remove envelope")
	}
}

// setOf returns the set that a term has or is, or nil.
func setOf(term *yamltree.Node) *yamltree.Node {
	if _, isSet := setTypes.find(term); isSet {
		return term
	}
	return term.Get("set")
}

func (t terms) Build(variables objective.Variables) ([]objective.Part, []byte, error) {
	b := &builder{variables: variables, factor: cmp.Or(t.factor, 1), digest: sha256.New(), room: t.maxBytes}
	var parts []objective.Part
	for _, node := range t.nodes {
		if parts = append(parts, b.parts(node, t.role)...); b.Full() {
			break
		}
	}
	if err := b.Err(); err != nil {
		return nil, nil, err
	}
	return parts, b.digest.Sum(nil), nil
}

// parts returns one part, or one for each of a ball's centers, or none after a fault.
func (b *builder) parts(node *yamltree.Node, role role) []objective.Part {
	s := &scope{builder: b, node: node, role: role, known: b.Count()}
	part := objective.Part{Kind: node.Get("type").Text(), Origin: node.At, Use: readUse(node), Batch: readBatch(node)}
	b.noteText(part.Kind)
	b.note(float64(part.Use), float64(part.Batch))

	over := cmp.Or(node.Get("over"), setOf(node).Get("over"))
	if s.narrow(over); s.failed() {
		return nil
	}
	part.Over = s.over
	part.Transform = s.transform()
	if !s.failed() && s.isPlainPolyhedron() {
		part.Transform = s.rowsOfPolyhedron(part.Transform)
	}
	if s.failed() {
		return nil
	}
	if role != private {
		part.Label = label(node, over)
	}
	part.MustHold = setOf(node) == node && role == constraining
	if setOf(node) == node && role != constraining {
		part.Kind = indicatorType
	}
	var parts []objective.Part
	for _, term := range s.terms() {
		if part.Term = s.envelop(term); s.failed() {
			return nil
		}
		parts = append(parts, part)
	}
	if len(parts) > 0 && part.Use == objective.UseGradient && !parts[0].IsSmooth() {
		b.At(node.Get("use").At, "the %s term is not smooth, so it has no gradient to use", part.Kind).
			WithFix("write use: prox, or smooth it with envelope")
	}
	return parts
}

func (s *scope) terms() []component.Term {
	if kind, ok := termTypes.find(s.node); ok {
		return kind.build(s)
	}
	if s.role == constraining {
		return s.ofSets(component.SquaredDistance)
	}
	return s.ofSets(indicator)
}

func (s *scope) envelop(term component.Term) component.Term {
	mu := s.number("envelope", 0)
	if mu == 0 || s.failed() {
		return term
	}
	term, err := component.Envelope(mu/s.factor, term) // λ times the envelope of f is that of λf with μ/λ
	s.refuse(err, "remove envelope")
	return term
}
