package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/party/launch"
)

func TestTheCoordinatorMayStartFirst(t *testing.T) {
	d := newStudy(t).deploy("east", "west")
	coordinator := d.solve(gfbp.settings + remote(trio...))
	coordinator.says("waiting for .*north")
	d.startWorker("north")
	d.wantSame(d.result(coordinator, 0), d.direct(gfbp, trio...), 0)
}

func TestTwoJobsAtOnceStayApart(t *testing.T) {
	d := newStudy(t).deploy("east", "north")
	// The first job stays open, its ring turning, while the second runs on the same workers.
	first := d.solveEndlessly(remote("east", "north"))
	d.wantSame(d.calm(ipgm.settings+remote("north", "east")), d.direct(ipgm, "north", "east"), 0)
	first.kill()

	// Two more wait for a site, and so begin together.
	a, b := d.solve(gfbp.settings+remote(trio...)), d.solve(admm.settings+remote("west", "east"))
	a.says("waiting for .*west")
	b.says("waiting for .*west")
	d.startWorker("west")
	d.wantSame(d.result(a, 0), d.direct(gfbp, trio...), 0)
	d.wantSame(d.result(b, 0), d.direct(admm, "west", "east"), 0)
}

func TestACheckpointOfAnotherProblemIsRefusedAndKept(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	d.result(d.solve("name: first\n"+gfbp.settings+remote(trio...), "--checkpoint", "run.checkpoint"), 0)
	saved := d.read("run.checkpoint")

	d.wantRefusal(d.solve("name: second\n"+ipgm.settings+remote(trio...), "--checkpoint", "run.checkpoint"),
		"run.checkpoint", "another problem", `"first"`)
	d.writeTable("north.csv", table(9))
	d.wantRefusal(d.solve("name: first\n"+gfbp.settings+remote(trio...), "--checkpoint", "run.checkpoint"),
		"site north", "other data")
	if d.read("run.checkpoint") != saved {
		t.Error("the checkpoint was changed")
	}
}

func TestAWorkersPolicyHoldsAndIsAudited(t *testing.T) {
	d := newStudy(t).deploy("east", "west")
	d.administer("invite", "north", "--out", "north.invite")
	d.write("north.yaml", "data: north.csv\npolicy: {min_sites: 3, methods: [auto], audit: audit.log}\n")
	start(t, d.dir, "worker", "--invite", "north.invite", "--site", "north.yaml")

	d.wantRefusal(d.solve(remote("east", "north")), "site north", "policy.min_sites")
	d.wantRefusal(d.solve(gfbp.settings+remote(trio...)), "site north", "policy.methods")
	d.wantSame(d.calm(remote(trio...)), d.direct(auto, trio...), 0)

	var events []string
	for text := range strings.Lines(d.read("audit.log")) {
		var line struct {
			Event  string
			Masked bool
		}
		if !strings.HasSuffix(text, "\n") {
			break // the worker is writing it
		}
		if d.must(json.Unmarshal([]byte(text), &line)); line.Event == "asked" && !line.Masked {
			t.Errorf("a job was not masked: %s", text)
		}
		// A job is closed at the worker some time after its coordinator has ended.
		if line.Event != "closed" {
			events = append(events, line.Event)
		}
	}
	if want := []string{"asked", "refused", "asked", "refused", "asked", "joined", "sending"}; !slices.Equal(slices.Compact(events), want) {
		t.Errorf("the audit log has %q, want %q", events, want)
	}
}

func (s *study) read(name string) string {
	text, err := os.ReadFile(filepath.Join(s.dir, name))
	s.must(err)
	return string(text)
}

// wantRefusal checks that a coordinator ends as for bad input, with all the words.
func (s *study) wantRefusal(coordinator *process, words ...string) {
	s.Helper()
	if code := coordinator.wait(); code != 2 || coordinator.stdout.String() != "" {
		s.Errorf("the coordinator exits %d with %q, want 2 and no result", code, &coordinator.stdout)
	}
	s.wantWords(coordinator.stderr.String(), words...)
}

func (s *study) wantWords(text string, words ...string) {
	s.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			s.Errorf("%q lacks %q", text, word)
		}
	}
}

func TestAHundredWorkersFinishAMaskedJob(t *testing.T) {
	s := newStudy(t)
	names := make([]string, 100)
	for i := range names {
		names[i] = fmt.Sprint("site", i)
		s.writeTable(names[i]+".csv", table(uint64(i))[:11])
	}
	server := launch.Options{Connect: dial.Options{URL: startNode(t).clients}}
	for _, m := range []method{newton, {settings: "method: gfbp\nstop: {cycles: 5}\n"}} {
		got, err := s.runHere(server.Dial, model+m.settings, names...)
		s.must(err)
		s.wantSame(got, s.direct(m, names...), 0)
	}
}
