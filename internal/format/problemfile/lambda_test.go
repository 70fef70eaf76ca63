package problemfile

import (
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/model/path"
)

const lassoModel = "model: {loss: logistic, target: y, features: [a, b]}\nterms: [{type: l1}]\n"

func TestTheKeysOfAPath(t *testing.T) {
	folder(t)
	for text, want := range map[string]path.Settings{
		"path:":                          {},
		"path: {count: 5, ratio: 0.1}":   {Count: 5, Ratio: 0.1},
		"path: {values: [0.1, 2, 1, 2]}": {Values: []float64{2, 1, 0.1}},
		"cross_validation:":              {Folds: 10},
		"cross_validation: {folds: part, choose: one_se}": {FoldColumn: "part", OneSE: true},
	} {
		p := mustLoad(t, lassoModel+text)
		p.Path.Origin = usererr.Position{}
		same(t, text, *p.Path, want)
		same(t, text, p.Model.Folds, want.FoldColumn)
	}
}

func TestFaultsOfAPath(t *testing.T) {
	folder(t)
	for text, want := range map[string]string{
		lassoModel + "path: {values: [1], count: 3}":   "count contradicts values",
		lassoModel + "path: {values: [1, 0]}":          "above 0",
		lassoModel + "path: {ratio: 1}":                "between 0 and 1",
		lassoModel + "cross_validation: {folds: 1}":    "2 to 1000",
		lassoModel + "cross_validation: {folds: B}":    "also in the model",
		lassoModel + "cross_validation: {choose: 1se}": "one_se",
		lassoModel + "path: {}\nstop: {cycles: 3}":     "no other rule",
		lassoModel + "path: {}\nstart: 1":              "no other start",
		"model: {loss: logistic}\npath: {}":            "no term for lambda",
		"variables: 2\nterms: [{type: l1}]\npath: {}":  "needs a model",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %q", text, err, want)
		}
	}
}
