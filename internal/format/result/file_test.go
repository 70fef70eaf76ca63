package result

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

func readText(t *testing.T, text string) (*Result, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "result.json")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func TestNumbersSurviveJSONAndUnknownOnesAreNull(t *testing.T) {
	written := Result{Version: Version, Names: []string{"a", "b"}, X: Vector{1.0 / 3, math.Inf(1)}, Objective: Number(math.NaN())}
	var text strings.Builder
	if err := written.WriteJSON(&text); err != nil || !strings.Contains(text.String(), `"objective": null`) {
		t.Fatalf("wrote %s, error %v", &text, err)
	}
	read, err := readText(t, text.String())
	if err != nil || read.X[0] != 1.0/3 || !math.IsNaN(read.X[1]) || read.Objective.Known() {
		t.Errorf("read %+v, error %v", read, err)
	}
}

// Results of version 1 must open in every release, so this text never changes.
func TestVersionOneOpens(t *testing.T) {
	r, err := readText(t, `{"version": 1, "name": "n", "method": "newton", "status": "solved", "message": "m",
		"model": {"loss": "logistic", "target": "y", "features": ["w"], "categories": {"w": ["a", "b"]}, "positive": ["yes"], "intercept": true, "rows": 9},
		"names": ["w=b", "(intercept)"], "x": [0.5, -1], "objective": 0.25, "constraint_value": 0, "residual": null,
		"constraint_residual": 0, "standard_errors": [0.25, null], "cycles": 4, "rounds": 6,
		"sites": [{"name": "s", "rows": 9, "dropped": 1, "seconds": 0.5}], "bytes": 10, "seconds": 1}`)
	if err != nil || r.Status != driver.Solved || r.Model.Categories["w"][1] != "b" || r.Coefficient(0).Z != 2 || r.Sites[0].Dropped != 1 {
		t.Errorf("read %+v, error %v", r, err)
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"version\": 1,\n oops": "result.json:3", `{"version": 99, "x": {}}`: "upgrade", `{}`: "needs a version",
		`{"version": 1, "x": [1]}`: "as many names", "": "not a result",
	} {
		if _, err := readText(t, text); !usererr.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestCSVHasWaldTestsAndNoFormulas(t *testing.T) {
	r := Result{Status: driver.Solved, Names: []string{"=cmd()", "b"}, X: Vector{2, 2}, StandardErrors: Vector{1, math.NaN()}}
	r.PValues, r.Lower95, r.Upper95 = Vector{0.05, math.NaN()}, Vector{0, math.NaN()}, Vector{4, math.NaN()}
	var text strings.Builder
	if err := r.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(text.String(), "\n")
	if !strings.HasPrefix(lines[1], "'=cmd(),") || lines[2] != "b,2,,,,,,solved" {
		t.Errorf("wrote %s", &text)
	}
	if c := r.Coefficient(0); math.Abs(float64(c.P)-0.05) > 1e-12 || c.Low != 0 {
		t.Errorf("got %+v, want p = 0.05 and an interval from 0", c)
	}
}
