package result_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

func TestAnotherLambdaOfAPath(t *testing.T) {
	r := &result.Result{X: result.Vector{4}, Path: &result.Path{
		Lambda: result.Vector{3.14159, 2, 1}, X: []result.Vector{{0}, {2}, {4}}, Nonzero: []int{0, 1, 1}, Min: 1, OneSE: 2,
	}}
	for given, want := range map[string]float64{"min": 4, "one_se": 2, "3.142": 0, "1.25": 3.5} {
		at, note, err := r.AtLambda(given)
		if err != nil || !slices.Equal(at.X, []float64{want}) || strings.Contains(note, "interpolated") != (given == "1.25") {
			t.Errorf("%s gives %v, %q, %v", given, at, note, err)
		}
	}
	for _, given := range []string{"4", "0.5", "0", "-1", "inf", "nan", "best"} {
		if _, _, err := r.AtLambda(given); err == nil {
			t.Errorf("%s was taken", given)
		}
	}
	if r.X[0] != 4 {
		t.Error("the result itself was changed")
	}
}
