package problemfile

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// folder makes a new working directory with these files, given as names and texts in turn.
func folder(t testing.TB, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		if err := os.MkdirAll(filepath.Dir(file[0]), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file[0], []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// load writes p.yaml in the working directory, and reads it.
func load(t testing.TB, text string) (*Problem, error) {
	t.Helper()
	if err := os.WriteFile("p.yaml", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load("p.yaml")
}

func mustLoad(t testing.TB, text string) *Problem {
	t.Helper()
	p, err := load(t, text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return p
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s is %+v, want %+v", what, got, want)
	}
}

func TestDefaults(t *testing.T) {
	folder(t)
	p := mustLoad(t, "model: {loss: huber, target: y}")
	same(t, "name and method", []string{p.Name, p.Settings.Name}, []string{"p", "auto"})
	same(t, "loss", p.Model.Loss, Loss{Name: "huber", Delta: 1})
	same(t, "selection", p.Model.Selection, dataset.Selection{Target: "y", TargetKind: dataset.TargetReal, Intercept: true})
	same(t, "membership", p.Membership, Membership{Wait: 10 * time.Minute})
	same(t, "nothing else", p.Terms == nil && p.Constraint == nil && p.Start == nil && p.Metric == nil, true)
}

func TestVariables(t *testing.T) {
	folder(t)
	for text, want := range map[string]objective.Variables{
		"3":                  {Count: 3},
		"[p, P, y]":          {Count: 3, Names: []string{"p", "P", "y"}},
		"{shape: [2, 5, 3]}": {Count: 30, Shape: []int{2, 5, 3}},
	} {
		same(t, text, mustLoad(t, "variables: "+text).Variables, want)
	}
}

func TestALossFromTheNetworkIsChecked(t *testing.T) {
	for _, loss := range []Loss{{Name: "probit"}, {Name: "huber"}, {Name: "quantile", Tau: 1}} {
		if _, err := loss.Build(); err == nil {
			t.Errorf("%+v was built", loss)
		}
	}
}

func TestColumnsAreDistinctByNameAndLevelsBySpelling(t *testing.T) {
	folder(t)
	folder(t)
	for keys, isTwice := range map[string]bool{
		"features: [1.1, 1.10]":          false,
		`features: [a b, "A  b"]`:        true,
		"categories: {c: [1.1, 1.10]}":   false,
		`categories: {c: [a b, "a  b"]}`: true,
		"categories: {c: [AA, Aa]}":      false,
	} {
		_, err := load(t, "model: {loss: least_squares, target: y, "+keys+"}")
		if (err != nil) != isTwice || isTwice && !strings.Contains(err.Error(), "listed twice") {
			t.Errorf("%s gave %v", keys, err)
		}
	}
}
