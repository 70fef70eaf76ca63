package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestQuickModeRunsEveryExperiment(t *testing.T) {
	var out strings.Builder
	plots := t.TempDir()
	if err := run(t.Context(), []string{"-quick", "-plots", plots}, &out); err != nil {
		t.Fatal(err)
	}
	for name := range experiments {
		if !strings.Contains(out.String(), name+" took") {
			t.Errorf("%s did not finish", name)
		}
	}
	// The Hilbert problem has no random data, so its count is the same everywhere.
	if want := "2551 (2530)"; !strings.Contains(out.String(), want) {
		t.Errorf("the output lacks %q", want)
	}
	for _, bad := range []string{"NaN", "diverged", "%!"} {
		if strings.Contains(out.String(), bad) {
			t.Errorf("the output has %q:\n%s", bad, &out)
		}
	}
	for _, file := range []string{"inpainting.svg", "pursuit.svg", "lasso-objective.svg", "lasso-rmse.svg"} {
		if _, err := os.Stat(filepath.Join(plots, file)); err != nil {
			t.Error(err)
		}
	}
}

func TestAnUnknownExperimentIsRefused(t *testing.T) {
	if err := run(t.Context(), []string{"-only", "gfbp"}, os.Stdout); err == nil || !strings.Contains(err.Error(), "gfbp-heron") {
		t.Errorf("got %v, want the list of experiments", err)
	}
}
