package workingset

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// publicTerms sorts the public terms and the constraint's sets by how the method deals with them.
type publicTerms struct {
	// smooth parts that do not separate, and losses, are summed like the sites' terms.
	smooth []objective.Part
	// stepped are the others, on which the method takes proximal steps.
	stepped []objective.Part
	// coordinates is the sum of the separable parts. coupled marks the variables of the rest of stepped, if there are any.
	coordinates []capability.Coordinate
	anyCoupled  bool
	coupled     []bool
}

func newPublicTerms(parts []objective.Part, n int) *publicTerms {
	t := &publicTerms{coordinates: objective.FreeCoordinates(n), coupled: make([]bool, n)}
	for _, part := range parts {
		switch {
		case part.Fuse(t.coordinates):
			t.stepped = append(t.stepped, part)
		case part.IsSmooth() || isPlainLoss(&part):
			t.smooth = append(t.smooth, part)
		default:
			t.stepped, t.anyCoupled = append(t.stepped, part), true
			for _, j := range variablesOf(&part, n) {
				t.coupled[j] = true
			}
		}
	}
	return t
}

// separable reports whether coordinates is all that the method steps on.
func (t *publicTerms) separable() bool { return !t.anyCoupled }

// enter moves x to the nearest point of the sets, and reports whether it came near one.
func (t *publicTerms) enter(x []float64) bool {
	sets := slices.DeleteFunc(slices.Clone(t.stepped), func(p objective.Part) bool { return !p.IsIndicator() })
	sum, err := objective.NewSum(sets, len(x), nil)
	if err != nil {
		return false
	}
	sum.Prox(x, 1)
	return objective.RelativeDistance(sets, x) <= 1e-6
}
