package site

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// patients has twelve rows, one of which lacks its dose.
func patients() string {
	text := "outcome,age,dose,ward,secret\n1,39,NA,a,9\n"
	for i := range 11 {
		text += fmt.Sprintf("%d,%d,%d,%c,%d\n", i%2, 40+i, 1+i%3, 'a'+i%2, 1+i%4)
	}
	return text
}

func designed(spec design.Spec) jobspec.Brief {
	return jobspec.Brief{Method: "auto", Fingerprint: true, Model: &problemfile.Model{
		Loss: problemfile.Loss{Name: "logistic"}, Spec: spec,
		Selection: dataset.Selection{TargetKind: dataset.TargetBinary, Intercept: true, DropMissing: true},
	}}
}

func worker(t *testing.T, spec problemfile.Site) round.Session {
	return New(spec, Options{Standalone: true, State: t.TempDir()}).NewSession()
}

func wantRefusal(t *testing.T, session round.Session, brief jobspec.Brief, want string) {
	t.Helper()
	if _, err := open(t, session, brief); !usererr.Is(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("%+v: got %v, want a refusal with %q", brief.Model.Spec, err, want)
	}
	if session.Serve(t.Context(), round.Call{Op: "survey.moments", Args: []float64{12}}, nil, make([]float64, 30)) == nil {
		t.Errorf("%+v: the site sends sums after refusing", brief.Model.Spec)
	}
}

func TestThePolicyIsAppliedBeforeTheDataIsOpened(t *testing.T) {
	absent := func(policy problemfile.Policy) round.Session {
		return worker(t, problemfile.Site{Data: filepath.Join(t.TempDir(), "absent.csv"), Policy: policy})
	}
	wantRefusal(t, absent(problemfile.Policy{}), designed(design.Spec{Formula: "outcome ~ age", Subset: "age > 1"}), "lacks subset")
	wantRefusal(t, absent(problemfile.Policy{}), designed(design.Spec{Formula: "outcome ~ age:site()"}), "lacks site_effects")
	for _, spec := range []design.Spec{
		{Formula: "outcome ~ log(age)"},
		{Formula: "outcome ~ .:I(age^2)"},
		{Formula: "outcome ~ factor(age > 1)"},
		{Formula: "outcome ~ offset(-age)"},
		{Formula: "age > 1 ~ 1"},
		{Formula: "outcome ~ 1", Weights: "1 / age"},
	} {
		wantRefusal(t, absent(problemfile.Policy{Allow: []design.Permission{}}), designed(spec), "lacks expressions")
	}
	for _, spec := range []design.Spec{
		{Formula: "outcome ~ age:log(secret)"},
		{Formula: "outcome ~ offset(secret)"},
		{Formula: "cbind(outcome, secret) ~ age"},
		{Formula: "outcome ~ age", Weights: "secret"},
		{Formula: "outcome ~ age", Subset: `secret == "x"`},
		{Formula: "outcome ~ age", Cluster: "secret"},
		{Formula: "outcome ~ age", Folds: "secret"},
		{Formula: "outcome ~ .", Found: &design.Found{Others: []string{"secret"}}},
	} {
		wantRefusal(t, absent(problemfile.Policy{Columns: []string{"outcome", "age"}, Allow: design.Permissions}), designed(spec), `does not allow the column "secret"`)
	}
}

func TestADotTakesNoHiddenColumn(t *testing.T) {
	spec := siteWith(t, patients(), problemfile.Policy{Columns: []string{"outcome", "age", "dose", "ward"}})
	wantRefusal(t, worker(t, spec), designed(design.Spec{Formula: "outcome ~ ."}), "allows only some")
	session := worker(t, spec)
	if reply, err := open(t, session, designed(design.Spec{Formula: "outcome ~ . - secret"})); err != nil || fmt.Sprint(reply.Features) != "[age dose ward]" {
		t.Errorf("got %+v, %v", reply, err)
	}
}

func TestAWorkerGuardsSmallCellsByDefault(t *testing.T) {
	one := designed(design.Spec{Formula: "outcome ~ I(age == 44)"})
	spec := siteWith(t, patients(), problemfile.Policy{})
	wantRefusal(t, worker(t, spec), one, "policy.min_cell_rows, 3")
	if _, err := open(t, New(spec, Options{State: t.TempDir()}).NewSession(), one); err != nil {
		t.Errorf("a site that the coordinator runs gives %v", err)
	}
	spec.Policy.MinDroppedRows = 2
	listed := briefFor("auto", "dose")
	listed.Model.Selection.DropMissing = true
	for _, brief := range []jobspec.Brief{listed, designed(design.Spec{Formula: "outcome ~ dose + ward"})} {
		wantRefusal(t, worker(t, spec), brief, "policy.min_dropped_rows, 2")
	}
	spec.Policy = problemfile.Policy{MinLevelRows: 4}
	wantRefusal(t, worker(t, spec), designed(design.Spec{
		Formula: "outcome ~ factor(secret)", Found: &design.Found{Levels: map[string][]string{"factor(secret)": {"1", "2", "3", "4", "9"}}},
	}), "policy.min_level_rows, 4")
}

func TestEveryRoleCountsInTheDigestAndTheAuditLog(t *testing.T) {
	for _, spec := range []design.Spec{
		{Formula: "outcome ~ age", Weights: "secret"},
		{Formula: "outcome ~ age", Cluster: "secret"},
		{Formula: "outcome ~ age", Folds: "secret"},
		{Formula: "outcome ~ age", Subset: "secret < 3"},
		{Formula: "outcome ~ age + offset(secret)"},
	} {
		log, options := filepath.Join(t.TempDir(), "audit.log"), Options{State: t.TempDir()}
		fingerprint := func(text string) []byte {
			reply, err := open(t, New(siteWith(t, text, problemfile.Policy{Audit: log}), options).NewSession(), designed(spec))
			if err != nil {
				t.Fatal(err)
			}
			return reply.Fingerprint
		}
		if before := fingerprint(patients()); !bytes.Equal(before, fingerprint(patients())) || bytes.Equal(before, fingerprint(strings.Replace(patients(), "a,9", "a,1", 1))) {
			t.Errorf("%+v: the digest does not follow the column", spec)
		}
		if text, err := os.ReadFile(log); err != nil || !bytes.Contains(text, []byte("secret")) {
			t.Errorf("%+v: the audit log has %s, %v", spec, text, err)
		}
	}
}

func TestADescriptionServesNoFit(t *testing.T) {
	brief := designed(design.Spec{Formula: "outcome ~ log(age)", Found: &design.Found{}})
	brief.Describe = true
	session := worker(t, siteWith(t, patients(), problemfile.Policy{Allow: []design.Permission{}}))
	if _, err := open(t, session, brief); err != nil {
		t.Fatal(err)
	}
	if err := session.Serve(t.Context(), round.Call{Op: "survey.moments", Args: []float64{12}}, nil, make([]float64, 30)); err == nil {
		t.Error("the site has served the survey")
	}
}
