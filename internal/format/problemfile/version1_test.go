package problemfile

import (
	_ "embed"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Users have files like those in testdata/v1, so they must open, unedited, in every release.
var (
	//go:embed testdata/v1/problem.yaml
	fullProblem string
	//go:embed testdata/v1/b/site.yaml
	fullSite string
)

func loadVersion1(t *testing.T, name string) *Problem {
	t.Helper()
	t.Chdir("testdata/v1")
	p, err := Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEveryKeyOfVersion1Arrives(t *testing.T) {
	p := loadVersion1(t, "problem.yaml")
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
	same(t, "the step's place", p.Settings.Step.Origin.String(), "problem.yaml:21")
	same(t, "stop", p.Stop, driver.Stop{Rule: driver.RuleStep, Tolerance: 1e-3, MaxCycles: 10000, MaxTime: time.Hour, Origin: p.Stop.Origin})
	same(t, "files", p.Files, []string{"problem.yaml", "a.invite", "a.csv", filepath.Join("b", "site.yaml"), audit, rows})

	alone, err := LoadSite("b/site.yaml")
	if err != nil || alone.Name != "" || alone.Data != rows {
		t.Errorf("the site file alone gives %+v, %v", alone, err)
	}
}

// Checkpoints hold these digests, so a change to them would refuse every saved run.
func TestTheTermsOfVersion1KeepTheirDigests(t *testing.T) {
	p := loadVersion1(t, "terms.json")
	var got []string
	for _, list := range []Terms{p.Terms, p.Constraint, p.Sites[0].Terms} {
		parts, digest, err := list.Build(p.Variables)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprintf("%d parts, %x", len(parts), digest[:8]))
	}
	same(t, "the terms", got, []string{"13 parts, ba262bfb1fac7a13", "4 parts, 7a01e6271db1d238", "7 parts, d2f92a9fb5fefa4d"})
}
