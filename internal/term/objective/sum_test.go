package objective_test

import (
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func TestSumMatchesSplitting(t *testing.T) {
	r := termtest.NewRandom(1)
	l1 := objective.Part{Term: must(component.L1(0.4, nil))}
	shifted := objective.Part{Term: must(component.L1(0.4, r.Vector(n, 1)))}
	ridge := objective.Part{Term: must(component.SquaredL2(0.7, r.Vector(n, 1)))}
	box := objective.Part{Term: must(component.Indicator(mustSet(component.Box([]float64{0, 0.2}, nil)))), Over: []int{3, 1}}
	ball := objective.Part{Term: must(component.Indicator(mustSet(component.Ball(nil, 1))))}
	simplex := objective.Part{Term: must(component.Indicator(mustSet(component.Simplex(1)))), Over: []int{0, 2, 4}}
	groups := objective.Part{Term: must(component.GroupL2(0.5, [][]int{{0, 1}, {2, 3, 4}}))}
	variation := objective.Part{Term: l1.Term, Transform: transform.Difference([]int{2, 3})}
	for name, c := range map[string]struct {
		parts []objective.Part
		exact bool
	}{
		"nothing":             {nil, true},
		"boxed elastic net":   {[]objective.Part{l1, ridge, box}, true},
		"ridge in a ball":     {[]objective.Part{ball, ridge}, true},
		"disjoint sets":       {[]objective.Part{simplex, box}, true},
		"two kinks":           {[]objective.Part{l1, shifted}, false},
		"sparse groups":       {[]objective.Part{groups, l1}, true},
		"overlapping sets":    {[]objective.Part{ball, simplex, box}, false},
		"variation in a ball": {[]objective.Part{variation, ball}, false},
	} {
		t.Run(name, func(t *testing.T) {
			if sum := termtest.Must(objective.NewSum(c.parts, n, nil)); sum.IsExact() != c.exact {
				t.Errorf("IsExact = %v", sum.IsExact())
			}
			r := termtest.NewRandom(2)
			for _, metric := range [][]float64{ones, r.Positive(n, 1)} {
				sum := termtest.Must(objective.NewSum(c.parts, n, metric))
				for _, step := range []float64{0.1, 1, 5} {
					x := r.Vector(n, 2)
					y := slices.Clone(x)
					sum.Prox(y, step)
					termtest.Near(t, "the prox", y, proxBySplitting(c.parts, metric, x, step), 1e-7)
					sum.WarmStart()
				}
			}
		})
	}
}

type valueOnly struct{}

func (valueOnly) Value([]float64) float64 { return 0 }

func TestSumRefusesATermWithNoProx(t *testing.T) {
	if _, err := objective.NewSum([]objective.Part{{Term: valueOnly{}}}, n, nil); !usererr.Is(err) {
		t.Errorf("got %v", err)
	}
}

func TestEvaluateKeepsIndicatorsApart(t *testing.T) {
	negative := must(component.Indicator(mustSet(component.Box(nil, []float64{0}))))
	parts := []objective.Part{{Term: must(component.L1(2, nil))}, {Term: negative, Over: []int{0}}, {Term: negative, Over: []int{1}}}
	if value, distance := objective.Evaluate(parts, []float64{3, 4}); value != 14 || distance != 5 {
		t.Errorf("got %g and %g", value, distance)
	}
}

func TestVariables(t *testing.T) {
	numbered := objective.Variables{Count: 3, Intercept: true}
	if names := numbered.AllNames(); !slices.Equal(names, []string{"x1", "x2", "(intercept)"}) {
		t.Errorf("got %v", names)
	}
	named := objective.Variables{Count: 3, Names: []string{"age", "Age", "chol"}}
	for variables, want := range map[*objective.Variables]map[string]int{
		&numbered: {"x2": 1, "X1": 0, "(intercept)": 2, "x3": -1, "x0": -1, "x01": -1, "2": -1, "": -1},
		&named:    {"Age": 1, "AGE": 0, "CHOL": 2, "x1": -1},
	} {
		for name, index := range want {
			if j, ok := variables.Lookup(name); j != index || ok != (index >= 0) {
				t.Errorf("Lookup(%q) = %d, %v", name, j, ok)
			}
		}
	}
}
