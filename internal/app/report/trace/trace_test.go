package trace_test

import (
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/app/report/trace"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

func TestATraceAppearsWholeAndHasEachCycleOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace.csv")
	history, err := trace.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, cycle := range []int{1, 2, 1, 2, 3} { // a recovery makes two again
		history.Cycled(result.Progress{Cycle: cycle, Rounds: 2 * cycle, Elapsed: time.Second, Objective: 0.5, Residual: math.NaN(), Step: 4})
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("the file is there before the run has ended")
	}
	if left, _ := os.ReadDir(filepath.Dir(path)); len(left) > 0 && runtime.GOOS != "windows" {
		t.Errorf("a kill would leave %v behind", left)
	}
	if err := history.Commit(); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(path)
	_, got, _ := strings.Cut(string(text), "\n")
	if want := "1,2,1.000000,0.5,0,,0,4\n2,4,1.000000,0.5,0,,0,4\n3,6,1.000000,0.5,0,,0,4\n"; err != nil || got != want {
		t.Errorf("got %q, error %v; want %q", got, err, want)
	}
}
