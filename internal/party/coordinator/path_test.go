package coordinator_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

const byPath = "model: {loss: poisson, target: y}\nterms: [{type: l1}]\npath: {count: 6}\ncross_validation: {folds: 3}\n"

func wantSamePath(t *testing.T, got *result.Result, err error, want *result.Result) {
	t.Helper()
	if err != nil || got.Status != driver.Solved {
		t.Fatalf("got %+v, %v", got, err)
	}
	if !floats.EqualApprox(got.Path.Mean, want.Path.Mean, 1e-6) || !floats.EqualApprox(got.X, want.X, 1e-6) {
		t.Errorf("got %+v, want %+v", got.Path, want.Path)
	}
}

func TestAPathOutlastsARestartAtAnyRound(t *testing.T) {
	f := newFolder(t)
	want := f.calm(byPath + threeSites)
	for round := 1; round < want.Rounds-1; round++ {
		got, err := coordinator.Run(t.Context(), f.load(byPath+threeSites), coordinator.Options{Dial: (&stormy{mishap: failAt(round, reset)}).dial})
		wantSamePath(t, got, err, want)
	}
}

func TestAPathThatIsCutOffListsItsFitsAndResumes(t *testing.T) {
	f := newFolder(t)
	options := coordinator.Options{Dial: launch.Direct, Checkpoint: filepath.Join(f.path, "run.checkpoint")}
	cut, err := coordinator.Run(t.Context(), f.load(byPath+threeSites+"stop: {max_cycles: 2}\n"), options)
	if err != nil || cut.Status != driver.Limit || len(cut.Path.Lambda) != 1 || cut.Path.Min != 0 || !math.IsNaN(cut.Path.Mean[0]) {
		t.Fatalf("got %+v, %v; want only the first fit", cut, err)
	}
	got, err := coordinator.Run(t.Context(), f.load(byPath+threeSites), options)
	wantSamePath(t, got, err, f.calm(byPath+threeSites))
	_, err = coordinator.Run(t.Context(), f.load(strings.Replace(byPath, "folds: 3", "folds: 4", 1)+threeSites), options)
	if err == nil || !strings.Contains(err.Error(), "another problem") {
		t.Errorf("other folds give %v", err)
	}
}

func TestLambdaMultipliesEveryTermButTheSets(t *testing.T) {
	f := newFolder(t)
	const sites = "sites: [{name: a, data: a.csv}, {name: b, data: b.csv, terms: [{type: squared_l2, weight: 0.1}]}]\n"
	terms := func(weights, weight, envelope string) string {
		return "terms:\n- {type: l1, weight: " + weights + "}\n- {type: l2, weight: " + weight + ", envelope: " + envelope + "}\n- {type: box, lower: -0.05}\n"
	}
	for _, sites := range []string{twoSites, sites} {
		got, want := f.calm(model+sites+terms("[1, 2]", "3", "0.5")+"path: {values: [0.1]}\n"), f.calm(model+sites+terms("[0.1, 0.2]", "0.3", "5"))
		if got.Status != driver.Solved || !floats.EqualApprox(append(got.X, float64(got.Objective)), append(want.X, float64(want.Objective)), 1e-6) {
			t.Errorf("got %s at %v, want %v", got.Status, got.X, want.X)
		}
	}
}

func TestPathsThatCannotBeFittedAreRefused(t *testing.T) {
	f := newFolder(t)
	for want, text := range map[string]string{
		"min_cell_rows":   byPath + "sites: [{name: a, data: a.csv, policy: {min_cell_rows: 9}}, {name: b, data: b.csv}]\n",
		"ipgm cannot":     byPath + twoSites + "method: ipgm\n",
		"give theta":      strings.Replace(byPath, "poisson", "negative_binomial", 1) + twoSites,
		`column "absent"`: strings.Replace(byPath, "folds: 3", "folds: absent", 1) + twoSites,
	} {
		if _, err := coordinator.Run(t.Context(), f.load(text), coordinator.Options{Dial: launch.Direct}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
