package certificate_test

import (
	"math"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// |x| + ½(x − 3)² has its least value, 2.5, at 2. The subgradient 1 of |x| is proposed at the point 2.
func TestTheDualityGapBoundsTheObjectivesError(t *testing.T) {
	norm := objective.Part{Term: termtest.Must(component.L1(1, nil))}
	square := objective.Part{Term: termtest.Must(component.SquaredL2(1, []float64{3}))}
	for _, x := range []float64{-1, 0.5, 1.9, 2, 2.001, 7} {
		p, point, y := &certificate.Proposal{X: []float64{x}, Length: 10}, []float64{2}, []float64{1}
		var gap certificate.Gap
		if err := round.Decode(make([]float64, 3), func(f *round.Fields) { gap.Layout(f, 1) }); err != nil {
			t.Fatal(err)
		}
		tally := p.Tally(nil)
		tally.AddPair(&norm, point, y)
		tally.AddSmooth(&square)
		gap.AddPair(norm.Term, p.X, point, y)
		gap.AddConvexity(0, 1)
		// The multiplier is optimal, so the bound is tight.
		want := math.Abs(x) + (x-3)*(x-3)/2 - 2.5
		if got := tally.Judge(nil).DualityGap(&gap) * math.Abs(x); math.Abs(got-want) > 1e-12 {
			t.Errorf("at %g the gap is %g, want %g", x, got, want)
		}
	}
}
