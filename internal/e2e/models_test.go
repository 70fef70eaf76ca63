package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Each case's rows are held by worker processes, which read their site files again for each job.
func TestTheModelCasesWithMasksThroughWorkers(t *testing.T) {
	check := acceptanceCheck(t)
	problems, _ := filepath.Glob(filepath.Join(filepath.Dir(check), "cases/models/*/problem.yaml"))
	sites, d := []string{"east", "north", "south"}, newStudy(t).deploy()
	hold := func(folder string) {
		for _, name := range sites {
			d.write(name+".yaml", fmt.Sprintf("data: %q\npolicy: {allow: [expressions, subset, site_effects], min_cell_rows: 1}\n", filepath.Join(folder, name+".csv")))
		}
	}
	hold(filepath.Dir(problems[0]))
	for _, name := range sites {
		d.administer("invite", name, "--out", name+".invite")
		start(t, d.dir, "worker", "--invite", name+".invite", "--site", name+".yaml").says("ready for jobs")
	}
	d.must(os.MkdirAll(filepath.Join(d.dir, "cases/models/remote"), 0o700))
	for _, path := range problems {
		problem, err := os.ReadFile(path)
		d.must(err)
		expected, err := os.ReadFile(filepath.Join(filepath.Dir(path), "expected.json"))
		d.must(err)
		model, _, _ := strings.Cut(string(problem), "\nsites:")
		d.write("cases/models/remote/problem.yaml", model+"\n"+remote(sites...))
		d.write("cases/models/remote/expected.json", string(expected))
		hold(filepath.Dir(path))

		cmd := exec.CommandContext(t.Context(), "python3", check, "--coordinator", "coordinator", "--cases", filepath.Join(d.dir, "cases"), "models")
		cmd.Env = append(os.Environ(), "RINGSOLVE_INVITE="+filepath.Join(d.dir, "state/coordinator.invite"))
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", path, err, out)
		}
	}
}

func TestNoRareLabelIsInTheTraffic(t *testing.T) {
	const rare, common = "leprosy", "asthma"
	// North has two rows of the rare diagnosis, and west has so many. Every patient has a name of their own.
	writeSites := func(s *study, atWest int) {
		for i, name := range trio {
			rows := table(uint64(i))
			rows[0] = append(rows[0], "diagnosis", "patient")
			for k := 1; k < len(rows); k++ {
				diagnosis := []string{common, "gout"}[k%2]
				if k <= []int{0, 2, atWest}[i] {
					diagnosis = rare
				}
				rows[k] = append(rows[k], diagnosis, fmt.Sprintf("Lovelace %c%c", 'a'+k%26, 'a'+k/26))
			}
			s.writeTable(name+".csv", rows)
			s.write(name+".yaml", "data: "+name+".csv\npolicy: {min_cell_rows: 3}\n")
		}
	}
	for title, c := range map[string]struct {
		formula string
		atWest  int
		refusal string
	}{
		"a rare level":                  {"outcome ~ f1 + diagnosis", 0, "site north"},
		"rare at two sites":             {"outcome ~ f1 * factor(diagnosis)", 2, "site west"},
		"a column of names":             {"outcome ~ . - diagnosis", 0, "may be names"},
		"a label that is only compared": {`outcome ~ f1 + I(diagnosis == "gout")`, 0, ""},
		"a level that west may name":    {"outcome ~ f1 + diagnosis", 9, ""},
	} {
		t.Run(title, func(t *testing.T) {
			s := newStudy(t)
			writeSites(s, c.atWest)
			traffic, err := s.recordSites("model:\n  loss: logistic\n  formula: "+c.formula+"\n", "{name: NAME, file: NAME.yaml}")
			if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
				t.Errorf("got %v, want the refusal %q", err, c.refusal)
			}
			if said := bytes.Contains(traffic.bytes, []byte(rare)); said != (c.atWest >= 3) {
				t.Errorf("the rare label is in the traffic: %v", said)
			}
			if bytes.Contains(traffic.bytes, []byte("Lovelace")) {
				t.Error("a name is in the traffic")
			}
			if !bytes.Contains(traffic.bytes, []byte("outcome ~")) {
				t.Error("the recording does not even show the formula")
			}
		})
	}
}
