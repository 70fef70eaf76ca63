package methodtest

import (
	"math"
	"math/rand/v2"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Study is generated rows for any loss, at three sites: weighted, with an offset where the loss takes one,
// and with tied times in two strata.
type Study struct {
	Loss      datafit.Loss
	Variables objective.Variables
	Sites     []drivertest.Site
}

// Levels is how many a [Study]'s target has, where it is a category.
const Levels = 3

// NewStudy draws rows of three features, the second binary and the third far from 0, and an intercept if the loss has one.
func NewStudy(seed uint64, loss datafit.Loss, rowsPerSite int) Study {
	random, traits := rand.New(rand.NewPCG(seed, 13)), loss.Traits()
	s := Study{Loss: loss, Variables: objective.Variables{Count: 3, Intercept: !traits.ShiftInvariant}}
	if s.Variables.Intercept {
		s.Variables.Count++
	}
	width := s.Variables.Count
	if traits.Target == datafit.Level {
		s.Variables.Margins, s.Variables.Count = Levels-1, (Levels-1)*width
	}
	for range 3 {
		rows, site := &matrix.Dense{Rows: rowsPerSite, Cols: width}, drivertest.Site{}
		for range rowsPerSite {
			row := []float64{random.NormFloat64(), float64(random.IntN(2)), 50 + 10*random.NormFloat64(), 1}
			offset := random.NormFloat64() / 3
			margin := 0.6*row[0] - 0.5*row[1] + 0.03*(row[2]-50) + offset
			rows.Data, site.Target = append(rows.Data, row[:width]...), append(site.Target, drawTarget(random, traits.Target, margin))
			site.Weights = append(site.Weights, float64(random.IntN(5))*0.7)
			site.Time = append(site.Time, math.Ceil(10*random.ExpFloat64()/math.Exp(margin)))
			site.Strata = append(site.Strata, int32(random.IntN(2)))
			if traits.Target != datafit.Level {
				site.Offset = append(site.Offset, offset)
			}
		}
		site.Rows = rows
		s.Sites = append(s.Sites, site)
	}
	return s
}

// Separate makes the binary feature decide the target, so that a loss which may separate has no minimum.
func (s Study) Separate() {
	for _, site := range s.Sites {
		for i := range site.Target {
			if site.Rows.At(i, 1) == 1 {
				site.Target[i] = 0
			}
		}
	}
}

// OnFeatures places a term on all variables but the intercepts.
func (s Study) OnFeatures(term component.Term) objective.Part {
	part := objective.Part{Term: term}
	for j := range s.Variables.Count {
		if !s.Variables.IsIntercept(j) {
			part.Over = append(part.Over, j)
		}
	}
	return part
}

// Problem returns the fit of the study, plus the public parts.
func (s Study) Problem(public ...objective.Part) driver.Problem {
	return driver.Problem{Variables: s.Variables, Model: &driver.Model{Loss: s.Loss}, Public: public}
}
