package main

import (
	"io"
	"math"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheFilesAndTheJudgeDescribeTheSameProblem(t *testing.T) {
	b := &bench{folder: t.TempDir()}
	for _, s := range []sample{correlatedSample(logistic, 300, 7), correlatedSample(leastSquares, 300, 7), scatteredSample(300, 40, 5)} {
		data, err := b.write("data", s, usualSites)
		must(t, err)
		path, err := data.problem(densePenalty, "", "")
		must(t, err)
		p, err := problemfile.Load(path)
		must(t, err)
		r, err := coordinator.Run(t.Context(), p, coordinator.Options{Private: true, Dial: launch.Direct})
		must(t, err)
		if judged := s.objective(densePenalty, r.X); r.Status != driver.Solved || !(math.Abs(judged-float64(r.Objective)) < 1e-12) {
			t.Errorf("%s on %s ended %s at %v, and is judged %v", s.loss, s.shape(), r.Status, r.Objective, judged)
		}
	}
}

func TestAPeerIsTimedAtItsLoosestAccurateTolerance(t *testing.T) {
	s := correlatedSample(leastSquares, 50, 1)
	r := race{s, densePenalty, s.objective(densePenalty, []float64{10})}
	peer := func(best float64) fitter {
		return func(tolerance float64) ([]float64, time.Duration, error) {
			if tolerance > 2e-4 {
				return []float64{11}, time.Second, nil
			}
			return []float64{best}, time.Duration(1/tolerance + 0.5), nil
		}
	}
	if e, err := new(bench).enter(r, "equal", 0.1, peer(10)); err != nil || e.took != 1e4 {
		t.Errorf("got %+v, %v", e, err)
	}
	if _, err := new(bench).enter(r, "better", 0.1, peer(9)); err == nil || !strings.Contains(err.Error(), "below ringsolve's") {
		t.Errorf("a better answer than ours gave %v", err)
	}
}

func TestTheProxyDelaysAndCountsBothDirections(t *testing.T) {
	echo, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer func() { _ = echo.Close() }()
	go func() {
		if conn, err := echo.Accept(); err == nil {
			_, _ = io.Copy(conn, conn)
			_ = conn.Close()
		}
	}()
	slow, err := startProxy(echo.Addr().String(), linkDelay)
	must(t, err)
	defer func() { _ = slow.Close() }()
	conn, err := net.Dial("tcp", slow.Addr().String())
	must(t, err)
	defer func() { _ = conn.Close() }()
	for range 2 {
		began, reply := time.Now(), make([]byte, 4)
		_, err = conn.Write([]byte("ping"))
		must(t, err)
		_, err = io.ReadFull(conn, reply)
		must(t, err)
		if took := time.Since(began); string(reply) != "ping" || took < 2*linkDelay {
			t.Errorf("%q came back after %s", reply, took)
		}
	}
	if slow.bytes.Load() != 16 {
		t.Errorf("counted %d bytes, want 16", slow.bytes.Load())
	}
}

func TestAQuickRunPrintsTablesAndCleansUp(t *testing.T) {
	var out strings.Builder
	b := &bench{quick: true, out: &out}
	must(t, b.run(t.Context(), []string{"kernels"}))
	lines := strings.Split(out.String(), "\n")
	for _, start := range []string{"### Kernels", "### Targets", "| GFBP, 613 cycles", "| AᵀWA"} {
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, start) }) {
			t.Errorf("no line starts with %q in\n%s", start, &out)
		}
	}
	if _, err := os.Stat(b.folder); err == nil {
		t.Errorf("%s was left behind", b.folder)
	}
	if err := b.run(t.Context(), []string{"kernel"}); err == nil {
		t.Error("an unknown section was accepted")
	}
}
