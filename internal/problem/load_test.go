package problem

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/dataset"
	"github.com/ringsolve/ringsolve/internal/objective"
	"github.com/ringsolve/ringsolve/internal/solver"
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

const fullProblem = `version: 1
name: trial
model:
  loss: quantile
  tau: 0.9
  target: days
  features: [age, ward]
  columns: [age, ward, days]
  categories: {ward: [010, no, 2.50]}
  intercept: false
  standardize: yes
  missing: drop
  use: prox
  batch: all
constraint: model
sites:
  - {name: a, data: a.csv, invite: a.invite, format: {separator: tab, decimal: ",", encoding: latin1, sheet: 2024}}
  - {name: b, file: b/site.yaml}
  - {name: c}
membership: {min_sites: 2, late_join: true, on_loss: continue, wait: 90s}
method: {name: ipgm, step: 1/k, penalty: "min(k, 9)"}
stop: {rule: step, tolerance: 1e-3, max_cycles: 1e4, max_time: 1h}
`

const fullSite = `data: rows.csv
columns: [u, v]
policy: {min_rows: 20, min_level_rows: 5, min_sites: 3, columns: [u], methods: [newton, admm], audit: audit.log}
`

func TestEveryKeyArrives(t *testing.T) {
	folder(t, "a.csv", "", "b/rows.csv", "", "b/site.yaml", fullSite)
	p := mustLoad(t, fullProblem)
	same(t, "name", p.Name, "trial")
	same(t, "model", *p.Model, Model{
		Loss: Loss{Name: "quantile", Tau: 0.9}, Standardize: true, Use: objective.UseProx, Batch: objective.BatchAll, Origin: p.Model.Origin,
		Selection: dataset.Selection{
			Target: "days", TargetKind: dataset.TargetReal, Features: []string{"age", "ward"}, Columns: []string{"age", "ward", "days"},
			Categories: map[string][]string{"ward": {"010", "no", "2.50"}}, DropMissing: true,
		},
	})
	same(t, "constraint", p.ModelIsConstraint && p.Constraint == nil, true)
	same(t, "sites", p.SiteNames(), []string{"a", "b", "c"})
	same(t, "format", p.Sites[0].Format, dataset.Format{Encoding: "latin1", Separator: "tab", Decimal: ",", Sheet: "2024"})
	rows, audit := filepath.Join("b", "rows.csv"), filepath.Join("b", "audit.log")
	same(t, "site b", p.Sites[1], Site{
		Name: "b", Data: rows, Columns: []string{"u", "v"}, Origin: p.Sites[1].Origin,
		Policy: Policy{MinRows: 20, MinLevelRows: 5, MinSites: 3, Columns: []string{"u"}, Methods: []string{"newton", "admm"}, Audit: audit},
	})
	same(t, "remote", []bool{p.Sites[0].Remote(), p.Sites[1].Remote(), p.Sites[2].Remote()}, []bool{false, false, true})
	same(t, "membership", p.Membership, Membership{MinSites: 2, LateJoin: true, ContinueOnLoss: true, Wait: 90 * time.Second})
	same(t, "method", []string{p.Settings.Name, p.Settings.Step.Text, p.Settings.Penalty.Text}, []string{"ipgm", "1/k", "min(k, 9)"})
	same(t, "the step's place", p.Settings.Step.Origin.String(), "p.yaml:21")
	same(t, "stop", p.Stop, solver.Stop{Rule: solver.RuleStep, Tolerance: 1e-3, MaxCycles: 10000, MaxTime: time.Hour, Origin: p.Stop.Origin})
	same(t, "files", p.Files, []string{"p.yaml", "a.invite", "a.csv", filepath.Join("b", "site.yaml"), audit, rows})

	alone, err := LoadSite("b/site.yaml")
	if err != nil || alone.Name != "" || alone.Data != rows {
		t.Errorf("the site file alone gives %+v, %v", alone, err)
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
