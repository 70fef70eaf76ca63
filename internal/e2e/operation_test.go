package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/term/termtest"
)

// serveFile starts a worker on a site file with the given policy.
func (d *deployment) serveFile(name, policy string, flags ...string) *process {
	d.write(name+".yaml", "data: "+name+".csv\npolicy: "+policy)
	d.administer("invite", name, "--out", name+".invite")
	d.workers[name] = start(d.T, d.dir, append([]string{"worker", "--invite", name + ".invite", "--site", name + ".yaml"}, flags...)...)
	return d.workers[name]
}

func (d *deployment) wantExit(p *process, exitCode int, words ...string) string {
	d.Helper()
	if got := p.wait(); got != exitCode {
		d.Errorf("%q exits %d, want %d", p.cmd.Args, got, exitCode)
	}
	d.wantWords(p.stderr.String(), words...)
	return p.stderr.String()
}

func TestASiteFileIsReadForEachJob(t *testing.T) {
	d := newStudy(t).deploy("east")
	d.serveFile("north", "{min_sites: 2}")
	sites := remote("east", "north")
	d.calm(sites)

	d.write("north.yaml", "data: north.csv\npolicy: {min_sites: 3}")
	rows := table(1)
	rows[5][3] = "unwell"
	d.writeTable("north.csv", rows)
	if said := d.wantExit(d.solve(sites), 2, "site north", "min_sites"); strings.Contains(said, "north.csv") {
		t.Errorf("a site that refuses tells of its file: %s", said)
	}

	d.write("north.yaml", "data: north.csv\npolicy: {min_sites: confidential}")
	if said := d.wantExit(d.solve(sites), 2, "site north", "worker check"); strings.Contains(said, "confidential") {
		t.Errorf("the refusal quotes the site file: %s", said)
	}

	d.write("north.yaml", "data: north.csv")
	d.writeTable("north.csv", table(1))
	d.calm(sites)
}

func (d *deployment) savedDigest(checkpoint string) string {
	d.result(d.solve(remote("north"), "--checkpoint", checkpoint), 0)
	text, err := os.ReadFile(filepath.Join(d.dir, checkpoint))
	d.must(err)
	var file struct {
		Run struct {
			Sites []struct{ Fingerprint string }
		}
	}
	d.must(json.Unmarshal(text, &file))
	return file.Run.Sites[0].Fingerprint
}

func TestADigestDependsOnTheWorkersSecret(t *testing.T) {
	d := newStudy(t).deploy()
	d.serveFile("north", "{}", "--state", "kept")
	first := d.savedDigest("first.checkpoint")
	d.workers["north"].kill()
	d.workers["north"] = d.workers["north"].again()
	if d.savedDigest("second.checkpoint") != first {
		t.Error("the digest changed at a restart")
	}
	// Whoever guesses the rows rightly, but lacks the secret, is in the place of this worker.
	d.workers["north"].kill()
	d.serveFile("north", "{}", "--state", "guessed")
	if d.savedDigest("third.checkpoint") == first {
		t.Error("the same rows give the same digest without the secret")
	}
	resumed := d.result(d.solve(remote("north"), "--checkpoint", "first.checkpoint"), 0)
	d.wantWords(strings.Join(resumed.Warnings, " "), "site north has another secret")
	d.wantSame(resumed, d.direct(auto, "north"), auto.tolerance)
}

func TestACheckpointThatCannotBeWrittenDoesNotEndARecovery(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	folder := filepath.Join(d.dir, "disk")
	d.must(os.Mkdir(folder, 0o700))
	coordinator := d.midway(gfbp.settings+remote(trio...), "--checkpoint", "disk/run.checkpoint")
	d.must(os.Rename(folder, folder+".gone"))
	d.workers["north"].kill()
	d.valve.open()
	d.workers["north"].again()
	got := d.result(coordinator, 0)
	d.wantSame(got, d.direct(gfbp, trio...), 0)
	d.wantWords(strings.Join(got.Warnings, " "), "could not be written")
}

func TestATornAuditLineSpoilsNoOther(t *testing.T) {
	d := newStudy(t).deploy()
	const torn = `{"version":1,"ti`
	path := d.write("audit.log", torn)
	d.serveFile("north", "{audit: audit.log}")
	d.calm(remote("north"))
	text, err := os.ReadFile(path)
	d.must(err)
	if lines := strings.Split(string(text), "\n"); lines[0] != torn || !json.Valid([]byte(lines[1])) {
		t.Errorf("the log begins %q", lines[:2])
	}
}

func TestAnAuditLogThatCannotBeWrittenFailsTheChecks(t *testing.T) {
	d := newStudy(t).deploy()
	address := newValve(t)
	d.must(address.listener.Close())
	d.serveFile("north", "{audit: audit.log}", "--monitor", address.address()).says("ready for jobs")
	d.wantExit(start(t, d.dir, "worker", "health", address.address()), 0)
	d.must(os.Mkdir(filepath.Join(d.dir, "audit.log"), 0o700))
	d.wantExit(start(t, d.dir, "worker", "health", address.address()), 1, "audit log")
	d.wantExit(start(t, d.dir, "worker", "check", "--site", "north.yaml"), 2, "audit")
}

func TestACoordinatorRefusesMoreVariablesThanItsMemoryHolds(t *testing.T) {
	if runtime.GOOS != "linux" || termtest.RaceDetector {
		t.Skip("needs a limit on the address space")
	}
	d := &deployment{study: newStudy(t)}
	d.write("vast.yaml", "variables: 50000000\nterms: [{type: l1}]\nsites: [{name: a, terms: [{type: squared_l2}]}]")
	d.wantExit(start(t, d.dir, "sh", "-c", "ulimit -v 4000000 && exec coordinator solve vast.yaml"), 2, "50000000 variables", "memory")
}
