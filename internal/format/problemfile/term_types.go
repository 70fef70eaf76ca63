package problemfile

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossterm"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// entry is one `type` of a catalogue: its keys, and how to build it.
type entry[T any] struct {
	name, help string
	fields     []schema.Field
	build      func(*scope) T
}

func (e entry[T]) has(key string) bool {
	return slices.ContainsFunc(e.fields, func(field schema.Field) bool { return field.Key == key })
}

type catalogue[T any] []entry[T]

func (c catalogue[T]) find(node *yamltree.Node) (entry[T], bool) {
	name := node.Get("type").Text()
	if i := slices.IndexFunc(c, func(e entry[T]) bool { return e.name == name }); i >= 0 {
		return c[i], true
	}
	return entry[T]{}, false
}

// variants gives each type the shared fields that it does not define itself.
func (c catalogue[T]) variants(shared ...schema.Field) []schema.Variant {
	var variants []schema.Variant
	for _, e := range c {
		fields := slices.Clone(e.fields)
		for _, field := range shared {
			if !e.has(field.Key) {
				fields = append(fields, field)
			}
		}
		variants = append(variants, schema.Variant{Name: e.name, Help: e.help, Fields: fields})
	}
	return variants
}

const (
	indicatorType = "indicator"
	operatorType  = "operator"
)

var (
	overField    = schema.Optional("over", namesForm, "the variables that it acts on")
	centerField  = schema.Optional("center", vectorForm, "the center c")
	weightsField = schema.Optional("weight", weightsForm, "the weight w, or one for each variable")
	setField     = schema.Required("set", schema.Tagged("set", "type", setTypes.variants(overField)...).Named("set"), "the set C")
	groupsField  = schema.Required("groups", schema.List("a list of groups, such as [[x1, x2], [x3]]", 1, namesForm), "disjoint lists of names")
	targetField  = schema.Optional("target", vectorForm, "the vector b, with an entry for each row")
)

func termVariants() []schema.Variant {
	shared := []schema.Field{
		schema.Optional("weight", schema.NonNegative.Named("weight"), "the weight w"), overField,
		schema.Optional("transform", schema.Tagged("transform", "type", transformTypes.variants()...).Named("transform"), "L, to make the term f(Lx)"),
		schema.Optional("envelope", schema.Positive.Named("positive"), "μ, to put the Moreau envelope in the term's place"), useField,
	}
	return slices.Concat(termTypes.variants(shared...), setTypes.variants(shared...))
}

var termTypes = append(catalogue[[]component.Term]{
	{"l1", "w‖x − c‖₁", []schema.Field{weightsField, centerField}, norm(component.L1, component.WeightedL1)},
	{"l2", "w‖x − c‖₂", []schema.Field{centerField}, norm(component.L2, nil)},
	{"linf", "w‖x − c‖∞", []schema.Field{centerField}, norm(component.LInf, nil)},
	{"squared_l2", "(w/2)‖x − c‖²", []schema.Field{weightsField, centerField}, norm(component.SquaredL2, component.WeightedSquaredL2)},
	{"group_l2", "w Σ ‖x_G‖₂", []schema.Field{groupsField}, buildGroups},
	{"linear", "w cᵀx", []schema.Field{schema.Required("vector", vectorForm, "the vector c")}, buildLinear},
	{"quadratic", "w(½xᵀQx + cᵀx)", []schema.Field{
		schema.Required("matrix", matrixForm, "the positive semidefinite matrix Q"), schema.Optional("vector", vectorForm, "the vector c"),
	}, buildQuadratic},
	{"distance", "w dist(x, C)", []schema.Field{setField}, ofSets(component.Distance)},
	{"squared_distance", "(w/2) dist²(x, C)", []schema.Field{setField}, ofSets(component.SquaredDistance)},
	{indicatorType, "0 on C, +∞ elsewhere", []schema.Field{setField}, ofSets(indicator)},
	{"known_values", "(w/2) Σ (xⱼ − vⱼ)² where the mask is not 0", []schema.Field{
		schema.Required("values", vectorForm, "the vector v"), schema.Required("mask", vectorForm, "0 where a value is not known"),
	}, buildKnownValues},
	{operatorType, "the monotone map x ↦ w(Mx + q)", []schema.Field{
		schema.Required("matrix", matrixForm, "the matrix M"), schema.Optional("vector", vectorForm, "the vector q"),
	}, buildOperator},
}, lossTerms()...)

func lossTerms() catalogue[[]component.Term] {
	var entries catalogue[[]component.Term]
	shared := []schema.Field{schema.Required("matrix", matrixForm, "the rows a"), targetField, batchField}
	for _, kind := range datafit.Kinds {
		traits, own := kind.Default().Traits(), parameterFields(kind)
		if traits.Nuisance.Estimated { // only a model can estimate it
			own = []schema.Field{schema.Required(kind.Parameter.Name, schema.Positive, kind.Parameter.Help)}
		}
		if traits.Shape != datafit.Joint {
			entries = append(entries, entry[[]component.Term]{kind.Name, "w Σ " + kind.Formula, slices.Concat(shared, own), buildLoss})
		}
	}
	return entries
}

func norm(uniform func(float64, []float64) (component.Term, error), each func(_, _ []float64) (component.Term, error)) func(*scope) []component.Term {
	return func(s *scope) []component.Term {
		center := s.vector("center", anyFinite)
		if _, isNumber := s.node.Get("weight").Number(); isNumber || s.node.Get("weight") == nil {
			return one(s, "check its weight", func() (component.Term, error) { return uniform(s.weight(), center) })
		}
		weights := s.vector("weight", nonNegative)
		floats.Scale(s.factor, weights)
		return one(s, "check its weights", func() (component.Term, error) { return each(weights, center) })
	}
}

func buildGroups(s *scope) []component.Term {
	groups := s.groups(s.node.Get("groups"))
	return one(s, "check its groups", func() (component.Term, error) { return component.GroupL2(s.weight(), groups) })
}

func buildLinear(s *scope) []component.Term {
	c := s.vector("vector", anyFinite)
	return one(s, "check its vector", func() (component.Term, error) { return component.Linear(s.weight(), c) })
}

func buildQuadratic(s *scope) []component.Term {
	q, c := s.squareMatrix(), s.vector("vector", anyFinite)
	return one(s, "only convex terms can be solved: give a symmetric matrix with no negative eigenvalue",
		func() (component.Term, error) { return component.Quadratic(s.weight(), q, c) })
}

func buildKnownValues(s *scope) []component.Term {
	values, mask := s.vector("values", anyFinite), s.vector("mask", anyFinite)
	return one(s, "check its values and mask", func() (component.Term, error) { return component.KnownValues(s.weight(), values, mask) })
}

func buildOperator(s *scope) []component.Term {
	m, q := s.squareMatrix(), s.vector("vector", anyFinite)
	operator := component.Operator
	if s.role == constraining {
		operator = component.OperatorConstraint
	}
	return one(s, "give a matrix M for which M + Mᵀ has no negative eigenvalue",
		func() (component.Term, error) { return operator(s.weight(), m, q) })
}

func buildLoss(s *scope) []component.Term {
	loss := readLoss(s.node.Get("type").Text(), s.node)
	s.note(loss.Tau, loss.Delta+loss.Parameter) // a loss has one parameter, and stored digests hold two numbers
	rows, target := s.equations()
	return one(s, "give targets that the loss takes", func() (component.Term, error) {
		rowLoss, err := loss.Build()
		if err != nil {
			return nil, err
		}
		return lossterm.New(rowLoss, datafit.Data{Matrix: matrix.From(rows), Target: target, Weight: s.weight()})
	})
}

// setTerm makes a term of a weight and a set.
type setTerm func(float64, component.Set) (component.Term, error)

func indicator(_ float64, set component.Set) (component.Term, error) { return component.Indicator(set) }

func ofSets(term setTerm) func(*scope) []component.Term {
	return func(s *scope) []component.Term { return s.ofSets(term) }
}

func (s *scope) ofSets(term setTerm) []component.Term {
	inner := s.within(setOf(s.node))
	kind, _ := setTypes.find(inner.node)
	s.noteText(kind.name)
	var terms []component.Term
	for _, set := range kind.build(inner) {
		terms = append(terms, one(s, "check its weight", func() (component.Term, error) { return term(s.weight(), set) })...)
	}
	return terms
}
