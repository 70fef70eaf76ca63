package page

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

const hostile = `</title><script>window.ran=1</script><img src=x onerror="window.ran=1">`

var unknown = math.NaN()

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// running returns a job after some cycles, and the result that it could end with.
func running(name string, cycles int) (*Recorder, *result.Result) {
	sites := []result.Site{{Name: "north", Rows: 1200, Seconds: 0.03}, {Name: name, Rows: 310, Dropped: 4, Seconds: 0.01}}
	r := NewRecorder(name)
	r.Ring([]result.Presence{{Name: "north", Busy: time.Second}, {Name: name, Busy: 3 * time.Second}})
	r.Planned(result.Plan{
		Variables: 3, Objective: []string{"logistic loss", name}, Constraint: []string{name}, Sites: sites,
		Method: "newton", MethodReason: "the loss is smooth", Choices: []string{name}, Stop: "residual ≤ 1e-8",
	})
	for k := 1; k <= cycles; k++ {
		r.Cycled(result.Progress{Cycle: k, Rounds: k, Objective: 0.4 + 1/float64(k), Residual: math.Pow(float64(k), -3), Step: 1 / float64(k), ConstraintResidual: unknown})
	}
	return r, &result.Result{
		Status: driver.Solved, Message: "the residuals are within tolerance", Warnings: []string{name}, Sites: sites, Model: &result.Model{},
		Names: []string{"dose", name, "(intercept)"}, X: result.Vector{1.5, -0.25, 3}, StandardErrors: result.Vector{0.5, 0.25, unknown},
		Inference: result.Inference{PValues: result.Vector{0.0027, 0.32}, Lower95: result.Vector{0.52, -0.74}, Upper95: result.Vector{2.48, 0.24}, Test: "z"},
		Objective: 0.41, Residual: 2e-9, Cycles: cycles, Rounds: cycles + 2, Bytes: 20480, Seconds: 0.123,
	}
}

func wantOnPage(t *testing.T, r *Recorder, wants ...string) string {
	t.Helper()
	var out strings.Builder
	check(t, r.Write(&out))
	for _, want := range wants {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for _, unwanted := range []string{"NaN", "Inf", "ZgotmplZ", "<script", "http:", "https:"} {
		if text, _, _ := strings.Cut(out.String(), "base64,"); strings.Contains(text, unwanted) {
			t.Errorf("the page has %q", unwanted)
		}
	}
	return out.String()
}

func TestPageFollowsTheJob(t *testing.T) {
	r := NewRecorder("job")
	wantOnPage(t, r, "starting")
	r.Ring([]result.Presence{{Name: "a"}, {Name: "b", Missing: true}})
	wantOnPage(t, r, "Waiting for b.")
	r.Fail(errors.New("no file"))
	wantOnPage(t, r, "failed", "no file")

	r, final := running(hostile, 6)
	wantOnPage(t, r, "running", "logistic loss", "Convergence", ">75%<")
	r.Finish(final)
	wantOnPage(t, r, `class="good"`, "0.52 to 2.48", "0.0027", "1,200", "123 ms", "&lt;script&gt;")
	final.Status = driver.Settled
	wantOnPage(t, r, `class="fair"`)
	final.Status, final.X[0], final.Objective = driver.Diverged, math.Inf(1), result.Number(unknown)
	wantOnPage(t, r, `class="bad"`, "not a solution")
}

func TestAModelLeadsWithItsRatios(t *testing.T) {
	r, final := running("job", 6)
	final.Ratio, final.Errors, final.Fit = "odds ratio", "robust", &result.Fit{Events: result.IfKnown(1234)}
	final.Model.Categories = map[string][]string{"ward": {"general", "cardiac"}}
	r.Finish(final)
	inOrder := []string{"odds ratio", ">4.482<", "1.682 to 11.94", "ward=general", "1,234", "robust standard errors", "computing time", "Convergence"}
	rest := wantOnPage(t, r)
	for _, want := range inOrder {
		_, after, found := strings.Cut(rest, want)
		if !found {
			t.Fatalf("%q is missing or out of order", want)
		}
		rest = after
	}
}

func TestLargeAnswersMakeSmallPages(t *testing.T) {
	r, final := running("job", 1)
	final.StandardErrors, final.Names, final.X = nil, nil, make(result.Vector, 3*2000*20)
	for j := range final.X {
		final.Names, final.X[j] = append(final.Names, fmt.Sprint("x", j)), float64(j%2*j)
	}
	r.Finish(final)
	if page := wantOnPage(t, r, "x119999<", "the 60000 that are 0", "200 largest"); len(page) > 100_000 {
		t.Errorf("the table takes %d bytes", len(page))
	}
	final.Shape = []int{20, 2000, 3}
	wantOnPage(t, r, "data:image/png;base64,", "reduced")
}

func TestHistoryIsBoundedAndRewinds(t *testing.T) {
	r, _ := running("job", 1_000_000)
	history := r.snapshot().history
	if n := len(history); n < 300 || n > 700 || history[0].Cycle != 1 || history[n-1].Cycle != 1_000_000 {
		t.Errorf("%d cycles are kept, up to %d", n, history[n-1].Cycle)
	}
	r.Cycled(result.Progress{Cycle: 10, Objective: 7})
	if history = r.snapshot().history; len(history) != 10 || history[9].Objective != 7 {
		t.Errorf("after a recovery: %v", history)
	}
}

func TestChartsHoldAnyValues(t *testing.T) {
	for _, values := range [][]float64{
		{0}, {5, 5}, {-3, 2}, {1, 1 + 1e-15}, {1e-320, 1e308}, {-1.7e308, 1.7e308}, {5e-324, 0}, {unknown, math.Inf(1), 1},
	} {
		var history []result.Progress
		for k, value := range values {
			history = append(history, result.Progress{Cycle: k + 1, Objective: value, Residual: value})
		}
		charts := chartsOf(history)
		if len(charts) == 0 {
			t.Errorf("%v: no chart", values)
		}
		for _, c := range charts {
			for _, dot := range c.Curves[0].Dots {
				if !(plotLeft <= dot.X && dot.X <= plotRight && plotTop <= dot.Y && dot.Y <= plotBottom) || len(c.Y.Ticks) > 8 {
					t.Errorf("%v: a dot at %v, and %d ticks", values, dot, len(c.Y.Ticks))
				}
			}
		}
	}
}

func TestHandler(t *testing.T) {
	r, final := running("job", 3)
	r.Linger(t.Context(), time.Hour) // nobody watches
	server := httptest.NewServer(r.Handler())
	defer server.Close()
	get := func(host, path string) (int, string) {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+path, nil)
		check(t, err)
		request.Host = host
		response, err := server.Client().Do(request)
		check(t, err)
		body, err := io.ReadAll(response.Body)
		check(t, errors.Join(err, response.Body.Close()))
		return response.StatusCode, string(body)
	}
	for host, want := range map[string]int{"localhost:80": http.StatusOK, "[::1]:80": http.StatusOK, "rebound.example": http.StatusForbidden} {
		if code, body := get(host, "/"); code != want || strings.Contains(body, "<script>") != (want == http.StatusOK) {
			t.Errorf("%s: status %d", host, code)
		}
	}
	if code, _ := get("", "/other"); code != http.StatusNotFound {
		t.Errorf("another path: status %d", code)
	}
	r.Finish(final)
	if _, body := get("", "/"); body != wantOnPage(t, r, "solved") {
		t.Error("the final page is not the report")
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if r.Linger(ctx, time.Hour); ctx.Err() != nil {
		t.Error("it lingered after the final page was seen")
	}
}
