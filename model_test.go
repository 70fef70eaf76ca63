package ringsolve_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// wards has the mean stay 2 in ward a, and 5 in ward b.
func wards(t *testing.T, model ringsolve.Model) ringsolve.Problem {
	problem := ringsolve.Problem{Model: &model}
	for name, rows := range map[string]string{"north": "1,a\n3,a\n4,b\nNA,b\n", "south": "6,b\n2,a\n"} {
		path := filepath.Join(t.TempDir(), name+".csv")
		if err := os.WriteFile(path, []byte("stay,ward\n"+rows), 0o600); err != nil {
			t.Fatal(err)
		}
		problem.Sites = append(problem.Sites, ringsolve.Site{Name: name, Data: path})
	}
	return problem
}

func TestAModelIsFittedAndItsInterceptIsNotPenalised(t *testing.T) {
	problem := wards(t, ringsolve.Model{Loss: "least_squares", Formula: "stay ~ ward", DropMissing: true})
	r, err := ringsolve.Solve(t.Context(), problem, ringsolve.Options{})
	if err != nil || !slices.Equal(r.Names, []string{"ward=b", "(intercept)"}) || !floats.EqualApprox(r.X, []float64{3, 2}, 1e-9) || len(r.PValues) != 2 {
		t.Fatalf("got %+v, %v", r, err)
	}
	heavy, err := component.L1(100, nil)
	if err != nil {
		t.Fatal(err)
	}
	problem.Terms = []component.Term{heavy}
	if r, err = ringsolve.Solve(t.Context(), problem, ringsolve.Options{}); err != nil || !floats.EqualApprox(r.X, []float64{0, 3.2}, 1e-9) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestABadModelIsBadInput(t *testing.T) {
	for want, model := range map[string]ringsolve.Model{
		"no Formula":   {Loss: "logistic"},
		`"loss"`:       {Formula: "stay ~ ward"},
		"character 13": {Loss: "poisson", Formula: "stay ~ ward )"},
		"no parameter": {Loss: "poisson", Formula: "stay ~ ward", Parameter: 2},
		"tau":          {Loss: "quantile", Formula: "stay ~ ward", Parameter: math.NaN()},
		"missing":      {Loss: "poisson", Formula: "stay ~ ward"},
	} {
		_, err := ringsolve.Solve(t.Context(), wards(t, model), ringsolve.Options{})
		if !errors.Is(err, ringsolve.ErrBadInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
