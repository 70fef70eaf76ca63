package ringsolve

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// termList implements [problemfile.Terms] for terms that a program has made.
type termList struct {
	// name is the field that errors blame.
	name  string
	first problemfile.Terms
	terms []component.Term
	// sets follow the terms, each as half its squared distance.
	sets []component.Set
	// penalties leave a model's intercepts alone.
	penalties bool
}

func (l termList) Build(variables objective.Variables) (parts []objective.Part, digest []byte, err error) {
	if l.first != nil {
		if parts, digest, err = l.first.Build(variables); err != nil {
			return nil, nil, err
		}
	}
	var over []int
	seen := variables.Count
	if l.penalties && variables.Intercept {
		for j := range variables.Count {
			if !variables.IsIntercept(j) {
				over = append(over, j)
			}
		}
		seen = len(over)
	}
	if seen == 0 && len(l.terms) > 0 {
		return nil, nil, usererr.New("%s have no variable to act on, as the model has only its intercept", l.name).WithFix("remove them")
	}
	var faults []error
	add := func(label string, term component.Term, err error) {
		if err == nil {
			err = checkTerm(term, seen)
		}
		if err != nil {
			faults = append(faults, usererr.New("%s: %v", label, err))
		}
		parts = append(parts, objective.Part{Kind: label, Term: term, Over: over})
	}
	fromFile := len(parts)
	for i, term := range l.terms {
		add(fmt.Sprintf("%s[%d]", l.name, i), term, nil)
	}
	for i, set := range l.sets {
		term, err := component.SquaredDistance(1, set)
		add(fmt.Sprintf("Within[%d]", i), term, err)
	}
	if faults != nil {
		return nil, nil, errors.Join(faults...)
	}
	h := sha256.New()
	for _, part := range parts[fromFile:] {
		probe(h, part.Term, seen)
	}
	return parts, h.Sum(digest), nil
}

func checkTerm(term component.Term, variables int) error {
	_, smooth := term.(component.Smooth)
	_, hasProx := term.(component.Proximable)
	if !smooth && !hasProx {
		return errors.New("a term must be a component.Smooth or a component.Proximable")
	}
	if size := capability.Of(term).Size(); size > 0 && size != variables {
		return fmt.Errorf("it is made for %d variables, and the problem has %d", size, variables)
	}
	return checkAgreement(term, variables)
}

func inCatalogue(term component.Term) bool {
	_, known := term.(capability.Term)
	return known
}

// probe writes what term does at a fixed point, which stands in for its contents in a digest.
// Nine digits are kept, since the last ones differ between processors.
func probe(w io.Writer, term component.Term, variables int) {
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, variables)
	for j := range x {
		x[j] = 2*random.Float64() - 1
	}
	value, seen := term.Value(x), slices.Clone(x)
	if smooth, ok := term.(component.Smooth); ok && value == 0 {
		smooth.AddGradient(seen, 1, x)
	} else if proximable, ok := term.(component.Proximable); ok && math.IsInf(value, 1) {
		proximable.Prox(seen, 1)
	}
	moved := 0.0
	for j, v := range x {
		moved += v * (seen[j] - v)
	}
	fmt.Fprintf(w, "%.9g %.9g;", value, moved)
}

// checkUnshared refuses a term of the catalogue at two sites: its scratch space would be used by both at once.
func checkUnshared(sites []Site) error {
	holder := map[component.Term]int{}
	for i, s := range sites {
		for _, term := range s.Terms {
			if !inCatalogue(term) || !reflect.TypeOf(term).Comparable() {
				continue
			}
			if other, held := holder[term]; held && other != i {
				return usererr.New("sites %s and %s share one term", sites[other].Name, s.Name).WithFix("make the term once for each site")
			}
			holder[term] = i
		}
	}
	return nil
}
