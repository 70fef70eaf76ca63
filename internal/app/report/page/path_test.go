package page

import (
	"testing"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

func TestAPathIsDrawnWithBothChoices(t *testing.T) {
	r, final := running("<b>", 3)
	final.Path = &result.Path{
		Lambda: result.Vector{1, 0.1, 0.01}, X: []result.Vector{{0, 0, 1}, {1, 0, 2}, {1.5, -0.25, 3}}, Nonzero: []int{0, 1, 2},
		Folds: 5, Mean: result.Vector{3, 2, 1.9}, SE: result.Vector{0.2, 0.2, 0.2}, Chosen: 0.01, Min: 0.01, OneSE: 0.1,
	}
	r.Finish(final)
	wantOnPage(t, r, "Coefficients by λ", "<title>&lt;b&gt;</title>", "Held-out loss", `<text x="242" y="9">one_se<`, `<text x="422" y="9">min<`)

	final.Path.Mean, final.Path.Min, final.Path.OneSE = result.Vector{unknown, unknown, unknown}, 0, 0
	if charts := pathChartsOf(final); len(charts) != 1 || len(charts[0].Curves) != 2 || charts[0].Marks != nil {
		t.Errorf("an unfinished path has the charts %+v", charts)
	}
}
