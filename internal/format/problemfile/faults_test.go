package problemfile

import (
	"errors"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// loadAndBuild returns every fault that a file leads to.
func loadAndBuild(t testing.TB, text string) error {
	p, err := load(t, text)
	if err != nil || p.Variables.Count == 0 || p.Variables.Count > 1000 {
		return err
	}
	lists := []Terms{p.Terms, p.Constraint}
	for _, site := range p.Sites {
		lists = append(lists, site.Terms)
	}
	for _, list := range lists {
		if list != nil {
			_, _, failure := list.Build(p.Variables)
			err = errors.Join(err, failure)
		}
	}
	for _, vector := range []Vector{p.Start, p.Metric} {
		if vector != nil {
			_, failure := vector.Build(p.Variables)
			err = errors.Join(err, failure)
		}
	}
	return err
}

// malformed maps a second line that the schema refuses too, to words of its one fault.
var malformed = map[string]string{
	"term: []":                                   `did you mean "terms"`,
	"terms: [{type: l1, wieght: 2}]":             `did you mean "weight"`,
	"terms: [{type: sqared_l2, center: 1}]":      `did you mean "squared_l2"`,
	"terms: [{weight: 2}]":                       `needs the key "type"`,
	"terms: [{type: l1, radius: 2}]":             `unknown key "radius" in the l1 term`,
	"terms: [{type: l1, weight: -1}]":            "not negative",
	"terms: [{type: l2, weight: [1, 2]}]":        "not a list of 2",
	"terms: [{type: l1, weight: 0,5}]":           "a comma ends a value",
	"terms: [{type: linear}]":                    `needs the key "vector"`,
	"terms: [{type: l1, envelope: 0}]":           "above 0",
	"terms: [{type: distance, set: {type: l1}}]": `unknown set type "l1"`,
	"terms: [{type: huber, matrix: [1, 2]}]":     "item 1 of matrix must be a row",
	"terms: [{type: l1, weight: null}]":          "weight has no value",
	"terms: l1":                                  "[{type: l1}]",
	"constraint: pooled":                         `the word "model"`,
	"tolerance: 1e-3":                            "indent it under stop",
	"terms: [{type: l1, batch: 2}]":              "fix: choose from type",
	"method: newtn":                              `did you mean "newton"`,
	"stop: {cycles: 1.5}":                        "whole number",
	"stop: {max_time: soon}":                     "such as 30s",
	"membership: {on_loss: drop}":                "wait or continue",
	"sites: [{name: a, policy: {min_row: 1}}]":   `did you mean "min_rows"`,
	"model: {loss: logistic, target: y, tau: 1}": `unknown key "tau"`,
}

// senseless is the same for faults that take more than a value's form to see.
var senseless = map[string]string{
	"version: 2\nnovelty: 1":                    "version 2",
	"start: .nan":                               "finite",
	"start: [1, inf]":                           "finite",
	"start: [1, 2, 3]":                          "start has 3 entries, and needs 2",
	"start: absent.csv":                         "absent.csv does not exist",
	"terms: [{type: l1, weight: negative.csv}]": "entry 2 is not",
	"terms: [{type: l1, over: x3}]":             "x1 to x2",
	"terms: [{type: l1, over: [x1, X1]}]":       "named twice",
	"terms: [{type: l1, use: gradient}]":        "not smooth",
	"terms: [{type: l1, over: x1, transform: {type: difference}}]":                "needs neighbours",
	"terms: [{type: group_l2, groups: [[x1], [x1, x2]]}]":                         "overlap",
	"terms: [{type: group_l2, over: x1, groups: [x2]}]":                           "does not act",
	"terms: [{type: quadratic, matrix: [[1, 0]]}]":                                "square",
	"terms: [{type: huber, matrix: [[1, 0], [1]]}]":                               "row 2 of matrix has 1 entry",
	"terms: [{type: huber, matrix: [[1], [1]]}]":                                  "transposed",
	"terms: [{type: huber, matrix: [[1, 1]], target: [1, 2]}]":                    "row of the matrix",
	"terms: [{type: operator, matrix: [[1, 0], [0, 1]], envelope: 1}]":            "no envelope",
	"constraint: {type: ball, center: 0, centers: [[1, 1]]}":                      "keep one",
	"sites: [{name: a, terms: {type: l1}, policy: {audit: ./p.yaml}}]":            "written into",
	"method: {name: ipgm, step: 1/j}":                                             `unknown name "j"`,
	"stop: {cycles: 1e12}":                                                        "the limit is 2147483647",
	"membership: {min_sites: 5000}":                                               "the limit is 4096",
	"terms: [{type: ｂｏｘ}]":                                                        `did you mean "box"`,
	"constraint: model":                                                           "there is none",
	"sites: [a, a]":                                                               "two sites are named",
	"sites: [{name: a, file: absent.yaml}]":                                       "does not exist",
	"sites: [{name: a, data: negative.csv}]":                                      "no model",
	"sites: [{name: a, policy: {min_rows: 5}}]":                                   "runs its own worker",
	"stop: {cycles: 5, tolerance: 1}":                                             "contradicts cycles",
	"model: {loss: hinge, target: y, features: [a, Y]}":                           "also a feature",
	"model: {loss: hinge, target: y, negative: a}":                                "without positive",
	"model: {loss: hinge, target: y, positive: a, negative: [a]}":                 "both positive and negative",
	"model: {loss: hinge, target: y, features: [dose], missing_values: {dos: 9}}": `unknown column "dos"`,
	"model: {loss: hinge, target: y, categories: {c: [1, '1']}}":                  "listed twice",
}

func TestEachMistakeIsNamedAtItsLine(t *testing.T) {
	folder(t, "negative.csv", "1\n-1\n")
	for _, table := range []map[string]string{malformed, senseless} {
		for line, words := range table {
			all := usererr.All(loadAndBuild(t, "variables: 2\n"+line))
			if len(all) == 0 || len(all) > 1 && !strings.HasPrefix(words, "item") {
				t.Errorf("%s: got %v, want one fault", line, all)
			} else if all[0].String() != "p.yaml:2" || all[0].Fix == "" || !strings.Contains(all[0].Error(), words) {
				t.Errorf("%s: got %v, want %q", line, all[0], words)
			}
		}
	}
}

func TestAllFaultsComeAtOnce(t *testing.T) {
	folder(t, "site.yaml", "data: absent.csv\npolcy: {}", "empty.yaml", "")
	for text, want := range map[string]string{
		"variables: 2\nmethd: auto\nsites: [{name: a, file: site.yaml}]\nstop: {cycles: 0}":                                "p.yaml:2 p.yaml:4 site.yaml:1 site.yaml:2",
		"variables: 2\nterms:\n- {type: l1, center: [1]}\n- {type: l2}\n- {type: l2, over: [z]}":                           "p.yaml:3 p.yaml:5",
		"variables: 2\nsites: [{file: empty.yaml}]":                                                                        "empty.yaml",
		"variables: 2\nterms:\n- {type: l1, center: [1]}\n- {type: l2, wieght: 1}\nstart: [1]\nmethod: {step: 1/}":         "p.yaml:3 p.yaml:4 p.yaml:5 p.yaml:6",
		"model: {loss: hinge, target: y, features: [a]}\nterms: {type: l1, over: b}\nsites: [{name: a, data: absent.csv}]": "p.yaml:2 p.yaml:3",
		"model: {loss: hinge, target: y, features: [a], intercpt: no}\nstart: [1]":                                         "p.yaml:1",
	} {
		var places []string
		for _, bad := range usererr.All(loadAndBuild(t, text)) {
			places = append(places, bad.String())
		}
		same(t, text, strings.Join(places, " "), want)
	}
}

func TestAHugeVectorIsRefusedBeforeItIsMade(t *testing.T) {
	folder(t)
	_, _, err := mustLoad(t, "variables: 2\nterms: {type: l1, center: 1}").Terms.Build(objective.Variables{Count: maxRepeated + 1})
	if !usererr.Is(err) || !strings.Contains(err.Error(), "stand for more than") {
		t.Errorf("got %v", err)
	}
}

func TestAPrivateTermsFaultHoldsNoneOfItsNumbers(t *testing.T) {
	folder(t, "negative.csv", "1\n-777\n", "words.csv", "1,2\n777,x777\n")
	for term, words := range map[string]string{
		"{type: quadratic, matrix: [[777, 0], [0, -777]]}":           "semidefinite",
		"{type: operator, matrix: [[777, 0], [0, -777]]}":            "monotone",
		"{type: box, lower: 777, upper: -777}":                       "bound",
		"{type: affine, matrix: [[1, 0], [1, 0]], target: [0, 777]}": "solution",
		"{type: hyperplane, normal: 0, offset: 777}":                 "normal",
		"{type: logistic, matrix: [[777, 1]], target: 777}":          "0 or 1",
		"{type: l1, weight: negative.csv}":                           "negative",
		"{type: l1, center: [777, 777, 777]}":                        "needs 2",
		"{type: huber, matrix: words.csv}":                           "words.csv",
	} {
		err := loadAndBuild(t, "variables: 2\nsites: [{name: a, terms: ["+term+"]}]")
		if !usererr.Is(err) || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "777") {
			t.Errorf("%s: got %v, want %q", term, err, words)
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(fullProblem)
	f.Add(`{"variables": {"shape": [2, 3]}, "terms": [{"type": "l1", "transform": {"type": "haar"}}]}`)
	f.Add("x-a: &a {type: l1}\nvariables: 2\nterms:\n  - *a\n  - <<: *a\n    weight: !!float 2\nname: |\n  text\n")
	for term := range valuesAtX0 {
		f.Add("variables: [a, b, c]\nconstraint: " + term)
	}
	for _, table := range []map[string]string{malformed, senseless} {
		for line := range table {
			f.Add("variables: 2\n" + line)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "..") || strings.ContainsAny(strings.ReplaceAll(text, "1/k", ""), `/\~`) {
			t.Skip("it could name a file outside the test's folder")
		}
		folder(t, smallFiles...)
		err := loadAndBuild(t, text)
		if err != nil && !usererr.Is(err) {
			t.Errorf("%v is not bad input", err)
		}
		for _, bad := range usererr.All(err) {
			if bad.Fix == "" {
				t.Errorf("%v has no fix", bad)
			}
		}
	})
}
