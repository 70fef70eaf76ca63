package problemfile

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

var (
	abc = objective.Variables{Count: 3, Names: []string{"a", "b", "c"}}
	x0  = []float64{3, -4, 0}
)

// valuesAtX0 has each type's value at x0, worked out by hand. An indicator gives its distance.
var valuesAtX0 = map[string]float64{
	"{type: l1, weight: 2, center: 1}":                                        16,
	"{type: l1, weight: [1, 2, 3]}":                                           11,
	"{type: l1, weight: v.csv}":                                               11,
	"{type: l1, over: [c, A], center: [1, 2]}":                                2,
	"{type: l1, envelope: 1}":                                                 6,
	"{type: l1, transform: {type: difference}}":                               11,
	"{type: l1, over: [a, b], transform: {type: haar}}":                       8 / math.Sqrt2,
	"{type: l1, center: [1], transform: {type: matrix, matrix: [[1, 1, 1]]}}": 2,
	"{type: l2}":                                                                 5,
	"{type: linf, center: v.csv}":                                                6,
	"{type: squared_l2, weight: [2, 1, 1]}":                                      17,
	"{type: group_l2, over: [c, b, a], groups: [[a, b], c]}":                     5,
	"{type: group_l2, groups: [[x2]], transform: {type: difference}}":            4,
	"{type: linear, vector: 2}":                                                  -2,
	"{type: quadratic, over: [a, b], matrix: [[2, 0], [0, 1]], vector: 1}":       16,
	"{type: known_values, values: 1, mask: [0, 7, 0]}":                           12.5,
	"{type: operator, over: [a, b], matrix: [[0, 1], [-1, 0]]}":                  0,
	"{type: distance, weight: 2, set: {type: ball}}":                             8,
	"{type: distance, set: {type: ball, radius: 2, centers: [[0,0,0],[3,0,0]]}}": 5,
	"{type: squared_distance, set: {type: box, lower: [-inf, 0, 0], upper: 1}}":  10,
	"{type: indicator, set: {type: box, over: a, upper: 1}}":                     2,
	"{type: l1_ball, radius: 6, over: b, center: 3}":                             1,
	"{type: halfspace, normal: [1, 0, 0], offset: 1}":                            2,
	"{type: hyperplane, normal: [0, 2, 0]}":                                      4,
	"{type: affine, matrix: [[0, 0, 1]], target: 2}":                             2,
	"{type: polyhedron, matrix: [[1, 0]], over: [a, b], upper: 1}":               2,
	"{type: simplex, total: 2, over: [a]}":                                       1,
	"{type: least_squares, matrix: m.csv, target: [1, 0], batch: 1}":             10,
	"{type: logistic, matrix: [[0, 0, 1]], target: 1}":                           math.Ln2,
	"{type: hinge, matrix: m.csv, target: 1}":                                    5,
	"{type: poisson, matrix: [[0, 0, 1]], weight: 3}":                            3,
	"{type: gamma, matrix: [[0, 0, 1]], target: 4}":                              4,
	"{type: negative_binomial, matrix: [[0, 0, 1]], target: 2, theta: 1}":        3 * math.Ln2,
	"{type: huber, matrix: m.csv, delta: 2}":                                     10,
	"{type: absolute, matrix: m.csv}":                                            7,
	"{type: quantile, matrix: m.csv, tau: 0.25}":                                 3.25,
}

var smallFiles = []string{"v.csv", "1\n2\n3\n", "m.csv", "1,0,0\n0,1,0\n"}

func build(t *testing.T, list Terms, variables objective.Variables) ([]objective.Part, string) {
	t.Helper()
	parts, digest, err := list.Build(variables)
	if err != nil {
		t.Fatal(err)
	}
	return parts, string(digest)
}

func listed(t *testing.T, term string) Terms {
	t.Helper()
	return mustLoad(t, "variables: 3\nterms: ["+term+"]").Terms
}

func TestEveryTypeHasItsValue(t *testing.T) {
	folder(t, smallFiles...)
	var all string
	for term, want := range valuesAtX0 {
		parts, _ := build(t, listed(t, term), abc)
		got := 0.0
		for i := range parts {
			if parts[i].IsIndicator() {
				got += parts[i].Distance(x0)
			} else {
				got += parts[i].Value(x0)
			}
		}
		if math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v, want %v", term, got, want)
		}
		all += term
	}
	for _, variant := range slices.Concat(termVariants(), transformTypes.variants()) {
		if !strings.Contains(all, "type: "+variant.Name+",") && !strings.Contains(all, "type: "+variant.Name+"}") {
			t.Errorf("no case has the type %s", variant.Name)
		}
	}
}

func TestSetsAndOperatorsAsConstraints(t *testing.T) {
	folder(t)
	p := mustLoad(t, "variables: 3\nconstraint: [{type: ball, weight: 2}, {type: operator, over: a, matrix: [[2]], vector: -2}]")
	parts, _ := build(t, p.Constraint, abc)
	same(t, "values", []float64{math.Round(parts[0].Value(x0)), parts[1].Value(x0)}, []float64{16, 8})
	same(t, "labels", []string{parts[0].Label, parts[1].Label}, []string{"ball, weight 2", "operator over a"})
}

func TestOverInAModel(t *testing.T) {
	folder(t)
	model := objective.Variables{Count: 4, Names: []string{"age", "cp=2", "cp=3", "(intercept)"}, Intercept: true}
	for over, want := range map[string][]int{"": {0, 1, 2}, ", over: [CP]": {1, 2}, ", over: [(intercept), cp=3]": {3, 2}} {
		parts, _ := build(t, listed(t, "{type: l1"+over+"}"), model)
		same(t, over, parts[0].Over, want)
	}
}

func TestATermLeavesEveryLevelsInterceptAlone(t *testing.T) {
	folder(t)
	parts, _ := build(t, listed(t, "{type: l1}"), objective.Variables{Count: 6, Margins: 2, Intercept: true})
	same(t, "over", parts[0].Over, []int{0, 1, 3, 4})
}

func TestTheDigestFollowsMeaningAlone(t *testing.T) {
	folder(t, smallFiles...)
	digest := func(term string) string {
		_, sum := build(t, listed(t, term), abc)
		return sum
	}
	if digest("{type: l2, center: v.csv}") != digest("{center: [1.0, 2, 3e0],\n weight: 1, type: l2}") {
		t.Error("two spellings of one term differ")
	}
	seen := map[string]string{}
	for _, term := range []string{
		"{type: l1}", "{type: l2}", "{type: l1}, {type: l1}", "{type: l1, weight: 2}", "{type: l1, center: 2}", "{type: l1, envelope: 2}",
		"{type: l1, use: prox}", "{type: l1, over: a}", "{type: l1, over: b}", "{type: l1, transform: {type: haar}}",
		"{type: l1, transform: {type: haar, levels: 1}}", "{type: box, lower: 1}", "{type: box, upper: 1}",
		"{type: distance, set: {type: ball}}", "{type: distance, set: {type: l1_ball}}", "{type: distance, set: {type: ball, radius: 2}}",
		"{type: huber, matrix: m.csv}", "{type: huber, matrix: m.csv, delta: 2}", "{type: huber, matrix: m.csv, batch: 2}",
		"{type: huber, matrix: [[1, 0, 0], [0, 2, 0]]}", "{type: group_l2, groups: [[a, b]]}", "{type: group_l2, groups: [a, b]}",
	} {
		if twin, taken := seen[digest(term)]; taken {
			t.Errorf("%s and %s have one digest", term, twin)
		}
		seen[digest(term)] = term
	}
}

func TestImagesAsVectors(t *testing.T) {
	folder(t)
	if err := dataset.WriteImage("grey.png", []float64{0, 1}, []int{1, 2}); err != nil {
		t.Fatal(err)
	}
	if err := dataset.WriteImage("colour.png", []float64{1, 0, 0, 0, 0, 0}, []int{1, 2, 3}); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string][]float64{
		"[1, 2]}\nstart: grey.png":      {0, 1},
		"[1, 2, 3]}\nstart: grey.png":   {0, 0, 0, 1, 1, 1},
		"[1, 2, 3]}\nstart: colour.png": {1, 0, 0, 0, 0, 0},
		"[1, 2]}\nstart: colour.png":    nil,
		"[2, 1]}\nstart: grey.png":      nil,
	} {
		p := mustLoad(t, "variables: {shape: "+text)
		got, err := p.Start.Build(p.Variables)
		if !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}
