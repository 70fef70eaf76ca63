package ringsolve_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve"
)

func TestAFileWithFoldsGivesAPath(t *testing.T) {
	folder, rows := t.TempDir(), "u,v,y\n"
	for i := range 40 {
		rows += fmt.Sprintf("%d,%d,%d\n", i%7, i*i%5, i%7+i%3)
	}
	const problem = "model: {loss: least_squares, target: y}\nterms: [{type: l1}]\ncross_validation: {folds: 4, choose: one_se}\n" +
		"sites: [{name: a, data: rows.csv}]\n"
	for name, text := range map[string]string{"rows.csv": rows, "problem.yaml": problem} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	r, err := ringsolve.SolveFile(t.Context(), filepath.Join(folder, "problem.yaml"), ringsolve.Options{})
	if err != nil || r.Status != ringsolve.Solved {
		t.Fatalf("got %+v, %v", r, err)
	}
	p := r.Path
	if len(p.CVMean) != 100 || p.Nonzero[0] != 0 || p.LambdaOneSE <= p.LambdaMin || !slices.Equal(r.X, p.X[slices.Index(p.Lambda, p.LambdaOneSE)]) {
		t.Errorf("got %v, and the path %+v", r.X, p)
	}
}
