package site

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

const rows = "age,secret,outcome\n51,7001,1\n62,7002,0\n43,7003,0\n74,7004,0\n"

func siteWith(t *testing.T, text string, policy problemfile.Policy) problemfile.Site {
	t.Helper()
	path := filepath.Join(t.TempDir(), "rows.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return problemfile.Site{Data: path, Policy: policy}
}

func briefFor(method string, features ...string) jobspec.Brief {
	return jobspec.Brief{Method: method, Fingerprint: true, Model: &problemfile.Model{
		Loss:      problemfile.Loss{Name: "logistic"},
		Selection: dataset.Selection{Target: "outcome", TargetKind: dataset.TargetBinary, Features: features, Intercept: true},
	}}
}

func open(t *testing.T, session round.Session, brief jobspec.Brief) (reply jobspec.Reply, err error) {
	t.Helper()
	text, err := json.Marshal(brief)
	if err != nil {
		t.Fatal(err)
	}
	if text, err = session.Open(t.Context(), round.Job{ID: "j", Sites: []string{"a", "b"}, Brief: text}); err == nil {
		err = json.Unmarshal(text, &reply)
	}
	return reply, err
}

func TestAPolicyRefusesWithoutShowingWhatItGuards(t *testing.T) {
	renaming := briefFor("auto", "age")
	renaming.Model.Selection.Columns = []string{"x", "age", "outcome"}
	columns := problemfile.Policy{Columns: []string{" AGE", "outcome"}}
	for want, c := range map[string]struct {
		policy problemfile.Policy
		brief  jobspec.Brief
	}{
		"min_rows, 5":             {problemfile.Policy{MinRows: 5}, briefFor("auto", "age")},
		"min_level_rows":          {problemfile.Policy{MinLevelRows: 2}, briefFor("auto", "age")},
		"min_sites":               {problemfile.Policy{MinSites: 3}, briefFor("auto", "age")},
		"does not allow gfbp":     {problemfile.Policy{Methods: []string{"auto"}}, briefFor("gfbp", "age")},
		"does not allow auto":     {problemfile.Policy{Methods: []string{"ipgm"}}, briefFor("auto", "age")},
		`the column "other"`:      {columns, briefFor("auto", "age", "other")},
		"allows only some":        {columns, briefFor("auto")},
		"name the site's columns": {columns, renaming},
	} {
		_, err := open(t, New(siteWith(t, rows, c.policy), Options{}).NewSession(), c.brief)
		if !usererr.Is(err) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
	if reply, err := open(t, New(siteWith(t, rows, columns), Options{}).NewSession(), briefFor("auto", "age")); err != nil || reply.Rows != 4 {
		t.Errorf("an allowed job gave %+v, %v", reply, err)
	}
}

func TestAbsentSitesAreNoFaultAndDoNotMeetThePolicy(t *testing.T) {
	brief := briefFor("auto", "age")
	brief.Absent = 2
	_, err := open(t, New(siteWith(t, rows, problemfile.Policy{MinSites: 3}), Options{}).NewSession(), brief)
	if err == nil || usererr.Is(err) || !strings.Contains(err.Error(), "until 3 sites are there") {
		t.Errorf("got %v", err)
	}
}

func TestAMisplacedHeaderDoesNotNameAHiddenColumn(t *testing.T) {
	spec := siteWith(t, strings.Replace(rows, "age,secret", "secret,years", 1), problemfile.Policy{Columns: []string{"age", "outcome"}})
	spec.Columns = []string{"age", "secret", "outcome"}
	_, err := open(t, New(spec, Options{}).NewSession(), briefFor("auto", "age"))
	if !usererr.Is(err) || !strings.Contains(err.Error(), "name 2 of columns") || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
}

func TestAWithheldMethodIsNotServedWhateverTheBriefSaid(t *testing.T) {
	session := New(siteWith(t, rows, problemfile.Policy{Methods: []string{"ipgm"}}), Options{}).NewSession()
	if _, err := open(t, session, briefFor("ipgm", "age")); err != nil {
		t.Fatal(err)
	}
	if err := session.Serve(t.Context(), round.Call{Op: "survey.moments", Args: []float64{4}}, nil, make([]float64, 20)); err != nil {
		t.Fatal(err)
	}
	if err := session.Serve(t.Context(), round.Call{Op: "newton.model"}, nil, nil); err == nil || !strings.Contains(err.Error(), "withholds") {
		t.Errorf("got %v", err)
	}
}

func TestTheFingerprintFollowsTheNumbersAndNotTheFile(t *testing.T) {
	fingerprint := func(text string) string {
		reply, err := open(t, New(siteWith(t, text, problemfile.Policy{}), Options{}).NewSession(), briefFor("auto", "age"))
		if err != nil {
			t.Fatal(err)
		}
		return string(reply.Fingerprint)
	}
	if fingerprint(rows) != fingerprint(strings.ReplaceAll(rows, ",", ";")) || fingerprint(rows) == fingerprint(strings.Replace(rows, "62", "63", 1)) {
		t.Error("the same rows must match, and other rows must not")
	}
}

func TestASaltKeepsAGuessFromMatchingTheFingerprint(t *testing.T) {
	fingerprint := func(policy string) string {
		spec, err := problemfile.LoadSite(siteWith(t, "terms: {type: box, upper: 2.5}\npolicy: {"+policy+"}", problemfile.Policy{}).Data)
		if err != nil {
			t.Fatal(err)
		}
		brief := jobspec.Brief{Method: "auto", Fingerprint: true, Declared: objective.Variables{Count: 1}}
		reply, err := open(t, New(spec, Options{}).NewSession(), brief)
		if err != nil {
			t.Fatal(err)
		}
		return string(reply.Fingerprint)
	}
	salted, restarted := fingerprint("salt: one"), fingerprint("salt: one, min_sites: 2")
	if salted != restarted || salted == fingerprint("min_sites: 2") || salted == fingerprint("salt: two") {
		t.Error("the same terms must match under the same salt, and only then")
	}
}

func TestNoCoefficientTakesAnothersName(t *testing.T) {
	const text = "age,ward,ward=2,(intercept),outcome\n51,1,5,1,1\n62,2,6,1,0\n"
	declaring := func(names ...string) jobspec.Brief {
		brief := briefFor("auto", "age", "ward")
		brief.Declared = objective.Variables{Count: len(names), Names: names}
		return brief
	}
	levels := briefFor("auto", "ward", "ward=2")
	levels.Model.Selection.Categories = map[string][]string{"ward": {"1", "2"}}
	for want, brief := range map[string]jobspec.Brief{
		`named "(intercept)"`:    briefFor("auto"),
		`named "ward=2"`:         levels,
		`puts "Ward" in place 1`: declaring("Ward", "age", "base"),
	} {
		if _, err := open(t, New(siteWith(t, text, problemfile.Policy{}), Options{}).NewSession(), brief); !usererr.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %s", err, want)
		}
	}
	if _, err := open(t, New(siteWith(t, text, problemfile.Policy{}), Options{}).NewSession(), declaring("years", "ward", "base")); err != nil {
		t.Errorf("new names were refused: %v", err)
	}
}

func TestTooManyVariablesForTheWorkersMemoryAreRefused(t *testing.T) {
	brief := briefFor("auto")
	brief.Model.Selection.Target, brief.Model.Selection.FeatureCount = "", 100_000
	_, err := open(t, New(siteWith(t, "1 1:2\n0 2:3\n", problemfile.Policy{}), Options{MaxBytes: 1 << 20}).NewSession(), brief)
	if !usererr.Is(err) || !strings.Contains(err.Error(), "--max-memory") {
		t.Errorf("got %v", err)
	}
}

func TestTheAuditLogRecordsEachJobAndWhatWasSent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "audit.jsonl")
	session := New(siteWith(t, rows, problemfile.Policy{Audit: path}), Options{}).NewSession()
	_, refusal := open(t, session, briefFor("auto", "absent"))
	if _, err := open(t, session, briefFor("auto", "age")); err != nil || refusal == nil {
		t.Fatal(err, refusal)
	}
	for range 2 {
		if err := session.Serve(t.Context(), round.Call{Op: "survey.moments", Args: []float64{4}}, nil, make([]float64, 20)); err != nil {
			t.Fatal(err)
		}
	}
	session.Close()
	text, _ := os.ReadFile(path)
	var events []string
	var line auditLine
	for raw := range strings.Lines(string(text)) {
		if err := json.Unmarshal([]byte(raw), &line); err != nil {
			t.Fatal(err)
		}
		events = append(events, line.Event)
	}
	if !slices.Equal(events, []string{"asked", "refused", "asked", "joined", "sending", "closed"}) || *line.Sent["survey.moments"] != (sent{2, 40, 0}) {
		t.Errorf("the log is %s", text)
	}
}

func TestASiteThatCannotRecordSendsNothing(t *testing.T) {
	policy := problemfile.Policy{Audit: filepath.Join(t.TempDir(), "absent", "audit.jsonl")}
	if _, err := open(t, New(siteWith(t, rows, policy), Options{}).NewSession(), briefFor("auto", "age")); !usererr.Is(err) {
		t.Errorf("got %v", err)
	}
}
