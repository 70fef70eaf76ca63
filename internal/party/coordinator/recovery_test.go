package coordinator_test

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

const sixtyCycles = byIPGM + "stop: {cycles: 60}\n"

func wantSameBits(t *testing.T, got *result.Result, err error, want *result.Result) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if got.Status != want.Status || got.Cycles != want.Cycles || !slices.Equal(got.X, want.X) || !slices.Equal(got.Average, want.Average) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestARestartAtAnyStageEndsWithTheBitsOfACalmRun(t *testing.T) {
	f := newFolder(t)
	want := f.calm(sixtyCycles)
	for _, round := range []int{1, 10, 40, want.Rounds - 1} {
		got, err := coordinator.Run(t.Context(), f.load(sixtyCycles), coordinator.Options{Dial: (&stormy{mishap: failAt(round, reset)}).dial})
		wantSameBits(t, got, err, want)
	}
}

// cutOff leaves a checkpoint of a run whose site was lost.
func cutOff(t *testing.T, f folder) (checkpoint string) {
	checkpoint = filepath.Join(f.path, "run.checkpoint")
	r, err := coordinator.Run(t.Context(), f.load(sixtyCycles), coordinator.Options{Dial: (&stormy{mishap: failAt(40, lose)}).dial, Checkpoint: checkpoint})
	if err != nil || r.Status != driver.SiteLost || !strings.Contains(r.Message, "site b") || r.X[0] == 0 {
		t.Fatalf("got %+v, %v; want the best point of a run that lost site b", r, err)
	}
	return checkpoint
}

func TestACheckpointResumesWithTheSameBitsUnderNewStopSettings(t *testing.T) {
	f := newFolder(t)
	checkpoint, longer := cutOff(t, f), byIPGM+"stop: {cycles: 90}\n"
	network := &stormy{mishap: func(*stormy) error { return nil }}
	got, err := coordinator.Run(t.Context(), f.load(longer), coordinator.Options{Dial: network.dial, Checkpoint: checkpoint})
	wantSameBits(t, got, err, f.calm(longer))
	if network.rounds >= 90 {
		t.Errorf("the resumed run made %d rounds, so it began again", network.rounds)
	}
}

func TestACheckpointIsRefusedAndKeptIfAnythingElseChanged(t *testing.T) {
	f := newFolder(t)
	checkpoint := cutOff(t, f)
	refused := func(problem, want string) {
		t.Helper()
		before, _ := os.ReadFile(checkpoint)
		_, err := coordinator.Run(t.Context(), f.load(problem), coordinator.Options{Dial: launch.Direct, Checkpoint: checkpoint})
		after, _ := os.ReadFile(checkpoint)
		if !usererr.Is(err) || !strings.Contains(err.Error(), want) || !bytes.Equal(before, after) {
			t.Errorf("got %v, want %q and the file untouched", err, want)
		}
	}
	refused(strings.Replace(sixtyCycles, "radius: 0.1", "radius: 0.2", 1), "another problem")
	refused(strings.Replace(sixtyCycles, "5*k", "6*k", 1), "another problem")
	refused(byIPGM+"stop: {cycles: 2}", "past the 2 cycles")
	f.write("c.csv", "u,v,y\n1,2,3\n")
	refused(sixtyCycles, "site c: it has returned with other data")
	text, _ := os.ReadFile(checkpoint)
	for damaged, want := range map[string]string{
		strings.Replace(string(text), `"cycle":`, `"cycle":1`, 1):      "damaged",
		strings.Replace(string(text), `"version":1`, `"version":2`, 1): "upgrade",
		string(text[:len(text)/2]):                                     "cut short",
	} {
		f.write("run.checkpoint", damaged)
		refused(sixtyCycles, want)
	}
}

func TestASiteThatReturnsWithOtherDataEndsTheRunByName(t *testing.T) {
	f := newFolder(t)
	network := &stormy{mishap: failAt(10, func() error {
		f.write("b.csv", "u,v,y\n1,2,3\n")
		return round.ErrReset
	})}
	r, err := coordinator.Run(t.Context(), f.load(sixtyCycles), coordinator.Options{Dial: network.dial})
	if err != nil || r.Status != driver.SiteLost || !strings.Contains(r.Message, "site b: it has returned with other data") {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestAChangeOfMembershipGivesTheAnswerOfThoseWhoRemain(t *testing.T) {
	f := newFolder(t)
	const rest = "membership: {late_join: true, on_loss: continue}\nmethod: fista\nstop: {tolerance: 1e-12}\n"
	for name, c := range map[string]struct {
		network *stormy
		sites   string
	}{
		"c joined": {&stormy{absent: "c", mishap: func(s *stormy) error {
			if s.rounds == 8 {
				s.absent, s.grown = "", true
			}
			return nil
		}}, threeSites},
		"c was lost": {&stormy{mishap: func(s *stormy) error {
			if s.rounds == 8 {
				s.absent = "c"
				return round.ErrReset
			}
			return nil
		}}, twoSites},
	} {
		got, err := coordinator.Run(t.Context(), f.load(model+threeSites+rest), coordinator.Options{Dial: c.network.dial})
		if err != nil {
			t.Fatal(err)
		}
		want := f.calm(model + c.sites)
		if !floats.EqualApprox(got.X, want.X, 1e-7) || len(got.Sites) != len(want.Sites) || !strings.Contains(strings.Join(got.Warnings, ";"), name) {
			t.Errorf("%s: got %+v, want %v", name, got, want.X)
		}
	}
}

func TestSitesThatRestartForEverEndTheRun(t *testing.T) {
	network := &stormy{mishap: func(*stormy) error { return round.ErrReset }}
	r, err := coordinator.Run(t.Context(), newFolder(t).load(sixtyCycles), coordinator.Options{Dial: network.dial})
	if err != nil || r.Status != driver.SiteLost {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestAnInterruptedRunHasItsBestPointAndObjective(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	network := &stormy{mishap: failAt(10, func() error { cancel(); return ctx.Err() })}
	r, err := coordinator.Run(ctx, newFolder(t).load(sixtyCycles), coordinator.Options{Dial: network.dial})
	if err != nil || r.Status != driver.Interrupted || r.Cycles == 0 || r.X[0] == 0 || !r.Objective.Known() {
		t.Errorf("got %+v, %v", r, err)
	}
}
