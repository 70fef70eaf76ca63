package workingset

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// publicTerms sorts the public terms and the constraint's sets by how the method deals with them.
type publicTerms struct {
	all []objective.Part
	// smooth parts that do not separate, and losses, are summed like the sites' terms, by holder.
	smooth []objective.Part
	holder *holder
	// stepped are the others, on which the method takes proximal steps.
	stepped []objective.Part
	// coordinates is the sum of the separable parts. rough lists the rest of stepped, and coupled
	// marks their variables.
	coordinates []capability.Coordinate
	rough       []objective.Part
	coupled     []bool
}

func newPublicTerms(parts []objective.Part, n int) *publicTerms {
	t := &publicTerms{all: parts, coordinates: objective.FreeCoordinates(n), coupled: make([]bool, n)}
	for _, part := range parts {
		switch {
		case part.Fuse(t.coordinates):
			t.stepped = append(t.stepped, part)
		case isSummed(&part):
			t.smooth = append(t.smooth, part)
		default:
			t.stepped, t.rough = append(t.stepped, part), append(t.rough, part)
			for _, j := range variablesOf(&part, n) {
				t.coupled[j] = true
			}
		}
	}
	t.holder = newHolder(t.smooth, n)
	return t
}

// separable reports whether coordinates is all that the method steps on.
func (t *publicTerms) separable() bool { return len(t.rough) == 0 }

// enter moves x to the nearest point of the sets, and reports whether it came near one.
func (t *publicTerms) enter(x []float64) bool {
	sets := slices.DeleteFunc(slices.Clone(t.stepped), func(p objective.Part) bool { return !p.IsIndicator() })
	sum, err := objective.NewSum(sets, len(x), nil)
	if err != nil {
		return false
	}
	sum.Prox(x, 1)
	return argmin.Distance(sets, x) <= 1e-6
}

// atRest reports whether t is at a kink or a bound of c.
func atRest(c capability.Coordinate, t float64) bool {
	return t == c.Lower || t == c.Upper || c.Abs > 0 && t == c.Kink
}
