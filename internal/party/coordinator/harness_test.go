package coordinator_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// folder holds a test's files.
type folder struct {
	t    *testing.T
	path string
}

// newFolder has the rows of three sites, a, b and c.
func newFolder(t *testing.T) folder {
	f := folder{t, t.TempDir()}
	for s, name := range []string{"a", "b", "c"} {
		text := "u,v,y\n"
		for i := range 12 {
			text += fmt.Sprintf("%d,%d,%d\n", (i*7+s)%5, (i*i+3*s)%7, (i*(s+2))%9)
		}
		f.write(name+".csv", text)
	}
	return f
}

const (
	model      = "model: {loss: least_squares, target: y}\n"
	twoSites   = "sites: [{name: a, data: a.csv}, {name: b, data: b.csv}]\n"
	threeSites = "sites: [{name: a, data: a.csv}, {name: b, data: b.csv}, {name: c, data: c.csv}]\n"
	byIPGM     = model + threeSites + "constraint: {type: ball, radius: 0.1}\nmethod: {name: ipgm, step: 0.1/k, penalty: 5*k}\n"
)

func (f folder) write(name, text string) string {
	path := filepath.Join(f.path, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		f.t.Fatal(err)
	}
	return path
}

func (f folder) load(text string) *problemfile.Problem {
	f.t.Helper()
	p, err := problemfile.Load(f.write("problem.yaml", text))
	if err != nil {
		f.t.Fatal(err)
	}
	return p
}

// calm solves a problem by direct calls, with nothing going wrong.
func (f folder) calm(text string) *result.Result {
	f.t.Helper()
	r, err := coordinator.Run(f.t.Context(), f.load(text), coordinator.Options{Dial: launch.Direct, Private: true})
	if err != nil {
		f.t.Fatal(err)
	}
	return r
}

// stormy is a ring of direct calls whose sites all restart at each Open. Before each
// round it asks mishap, which may fail the round or change who is absent.
type stormy struct {
	round.Network
	problem *problemfile.Problem
	rounds  int
	absent  string
	grown   bool
	mishap  func(s *stormy) error
}

func (s *stormy) dial(ctx context.Context, p *problemfile.Problem) (_ round.Network, err error) {
	s.problem = p
	s.Network, err = launch.Direct(ctx, p)
	return s, err
}

func (s *stormy) Open(ctx context.Context, brief []byte) (_ []round.Member, err error) {
	present := *s.problem
	present.Sites = slices.DeleteFunc(slices.Clone(present.Sites), func(site problemfile.Site) bool { return site.Name == s.absent })
	if s.Network, err = launch.Direct(ctx, &present); err != nil {
		return nil, err
	}
	s.grown = false
	return s.Network.Open(ctx, brief)
}

func (s *stormy) Sum(ctx context.Context, call round.Call, total []float64) error {
	return s.Lap(ctx, call, nil, total)
}

func (s *stormy) Lap(ctx context.Context, call round.Call, point, total []float64) error {
	s.rounds++
	if err := s.mishap(s); err != nil {
		return err
	}
	return s.Network.Lap(ctx, call, point, total)
}

func (s *stormy) Grown() bool { return s.grown }

// failAt returns a mishap that lingers at round 20 until a snapshot is due, and then fails one round.
func failAt(round int, err func() error) func(*stormy) error {
	return func(s *stormy) error {
		if s.rounds == 20 {
			time.Sleep(250 * time.Millisecond)
		}
		if s.rounds == round {
			return err()
		}
		return nil
	}
}

func reset() error { return round.ErrReset }

func lose() error { return &round.LostError{Sites: []string{"b"}, Cause: "it is gone"} }
