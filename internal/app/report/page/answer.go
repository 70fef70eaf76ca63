package page

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

const mostCoefficients = 200

// answer is x, as a table with a drawing in each row or as an image.
type answer struct {
	Title, Note           string
	Image                 template.URL
	Rows                  []coefficient
	HasAverage, HasErrors bool
	// Scale heads the values, and Test their statistic.
	Scale, Test string
	// Null is where no effect lies in each row's drawing. All its positions are percentages.
	Null  float64
	Ticks []tick
}

type coefficient struct {
	Name, Value, Average, Error, Z, P, Interval string
	// The drawing is a bar from 0, or an interval with a dot At the value. Faint ones are or include no effect.
	From, Width, At float64
	Drawn, Faint    bool
}

func answerOf(r *result.Result) (*answer, error) {
	a := &answer{Title: "Answer", HasAverage: r.Average != nil, HasErrors: r.StandardErrors != nil, Scale: cmp.Or(r.Ratio, "value"), Test: r.Test}
	switch {
	case !r.Status.Succeeded():
		a.Title = "Best point so far: not a solution"
	case r.Model != nil:
		a.Title = "Coefficients"
	}
	if len(r.Shape) >= 2 {
		return a, a.addImage(r.X, r.Shape)
	}
	a.addForest(r, a.choose(r.X))
	if levels := r.ReferenceLevels(); levels != nil {
		a.Note += " Reference levels: " + strings.Join(levels, ", ") + "."
	}
	return a, nil
}

// choose returns all variables, or if they are many the largest, in their order.
func (a *answer) choose(x []float64) []int {
	var shown []int
	for j, value := range x {
		if value != 0 || len(x) <= mostCoefficients {
			shown = append(shown, j)
		}
	}
	if len(x) <= mostCoefficients {
		return shown
	}
	a.Note = fmt.Sprintf("Of %s, the table leaves out the %d that are 0", result.Plural(len(x), "variable"), len(x)-len(shown))
	if len(shown) > mostCoefficients {
		slices.SortStableFunc(shown, func(i, j int) int { return cmp.Compare(math.Abs(x[j]), math.Abs(x[i])) })
		shown = shown[:mostCoefficients]
		slices.Sort(shown)
		a.Note += fmt.Sprintf(" and shows the %d largest", mostCoefficients)
	}
	a.Note += "; --out writes them all."
	return shown
}
