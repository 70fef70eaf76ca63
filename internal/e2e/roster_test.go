package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// identity makes NAME.identity, and returns its public key.
func (d *deployment) identity(program, name string) string {
	made := start(d.T, d.dir, program, "identity", "--out", name+".identity")
	d.wantExit(made, 0)
	return strings.TrimSpace(made.stdout.String())
}

// withRoster starts the trio, each with an identity, the roster and an audit log, and returns the coordinator's key.
func (d *deployment) withRoster() string {
	hub := d.identity("coordinator", "hub")
	roster := fmt.Sprintf("coordinators: {the hub: %s}\nsites:\n", hub)
	for _, name := range trio {
		roster += fmt.Sprintf("  %s: %s\n", name, d.identity("worker", name))
	}
	d.write("roster.yaml", roster)
	for _, name := range trio {
		d.serveFile(name, "{audit: "+name+".log}", "--identity", name+".identity", "--roster", "roster.yaml")
	}
	return hub
}

type auditLine struct {
	Event, Coordinator, Error string
	CoordinatorKey            string `json:"coordinator_key"`
	Sent                      map[string]json.RawMessage
}

func (d *deployment) audited(log, event string) []auditLine {
	var lines []auditLine
	for text := range strings.Lines(d.read(log)) {
		var line auditLine
		if json.Unmarshal([]byte(text), &line) == nil && line.Event == event {
			lines = append(lines, line)
		}
	}
	return lines
}

func TestAWorkerWithARosterServesOnlyListedParties(t *testing.T) {
	d := newStudy(t).deploy()
	hub := d.withRoster()
	signed := []string{"--identity", "hub.identity"}
	for _, m := range []method{auto, gfbp} {
		d.wantSame(d.result(d.solve(m.settings+remote(trio...), append(signed, "--roster", "roster.yaml")...), 0), d.direct(m, trio...), 0)
	}
	d.wantExit(start(t, d.dir, slices.Concat([]string{"coordinator", "check", "job1.yaml", "--wait", "1m"}, signed, d.access)...), 0)
	if asked := d.audited("north.log", "asked")[0]; asked.Coordinator != "the hub" || asked.CoordinatorKey != hub {
		t.Errorf("the audit log has %+v", asked)
	}
	joined := len(d.audited("north.log", "joined"))

	d.wantRefusal(d.solve(remote(trio...)), "site north", "did not sign", "--identity")
	stranger := d.identity("coordinator", "stranger")
	d.wantRefusal(d.solve(remote(trio...), "--identity", "stranger.identity"), "site north", "lists no coordinator", stranger)
	if asked := d.audited("north.log", "asked"); asked[len(asked)-1].CoordinatorKey != stranger || asked[len(asked)-1].Coordinator != "" {
		t.Errorf("the audit log has %+v", asked)
	}

	// A site that the coordinator makes up and runs itself, under a new name and under a listed one.
	d.administer("invite", "south", "--out", "south.invite")
	for name, cause := range map[string]string{"south": "does not list", "west": "lists another"} {
		invented := remote("east", "north") + strings.ReplaceAll("  - {name: NAME, data: south.csv, invite: NAME.invite}\n", "NAME", name)
		d.wantRefusal(d.solve(invented, signed...), "site north", cause, name)
	}

	d.write("roster.yaml", strings.Replace(d.read("roster.yaml"), hub, stranger, 1))
	d.wantRefusal(d.solve(remote(trio...), signed...), "site north", "lists no coordinator")
	d.write("roster.yaml", "sites: [")
	d.wantRefusal(d.solve(remote(trio...), signed...), "site north", "roster cannot be read")
	if len(d.audited("north.log", "refused")) != 6 || len(d.audited("north.log", "joined")) != joined {
		t.Errorf("the audit log has\n%s", d.read("north.log"))
	}
}

func TestACoordinatorWithARosterTakesOnlyListedSitesAndItsOwn(t *testing.T) {
	d := newStudy(t).deploy("east")
	d.write("roster.yaml", fmt.Sprintf("sites: {east: %s, north: %s}", d.identity("worker", "east"), d.identity("worker", "north")))
	d.serveFile("north", "{}", "--identity", "north.identity")
	d.wantRefusal(d.solve(remote("east", "north"), "--roster", "roster.yaml"), "site east", "did not sign")
	d.administer("invite", "west", "--out", "west.invite")
	own := remote("north") + "  - {name: west, data: west.csv, invite: west.invite}\n"
	d.wantSame(d.result(d.solve(own, "--roster", "roster.yaml"), 0), d.direct(auto, "north", "west"), 0)
}

func TestReleasedPartiesAndIdentities(t *testing.T) {
	oldWorker, oldCoordinator := released(t, "worker"), released(t, "coordinator")
	d := newStudy(t).deploy()
	d.withRoster()
	d.workers["west"].kill()
	start(t, d.dir, oldWorker, "--invite", "west.invite", "--data", "west.csv")
	d.wantRefusal(d.solve(remote(trio...), "--identity", "hub.identity"), `site "west"`, "upgrading")
	oldJob := slices.Concat([]string{oldCoordinator, "solve", "job1.yaml", "--json"}, d.access)
	d.wantRefusal(start(t, d.dir, oldJob...), "site north", "did not sign")

	// Identities without rosters change nothing.
	for _, name := range trio[:2] {
		d.workers[name].kill()
		d.serveFile(name, "{}", "--identity", name+".identity")
	}
	d.wantSame(d.result(d.solve(remote(trio...), "--identity", "hub.identity"), 0), d.direct(auto, trio...), auto.tolerance)
	d.wantSame(d.result(start(t, d.dir, oldJob...), 0), d.direct(auto, trio...), auto.tolerance)
}

func TestIdentitiesAndRostersThatCannotBeUsed(t *testing.T) {
	d := &deployment{study: newStudy(t)}
	key := d.identity("worker", "north")
	if d.identity("coordinator", "north") != key {
		t.Error("an identity was replaced")
	}
	if info, err := os.Stat(filepath.Join(d.dir, "north.identity")); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("others may read the identity: %v", err)
	}
	d.wantExit(start(t, d.dir, "worker", "identity", "--out", "north.csv"), 2, "would overwrite north.csv")
	serve := func(flags ...string) *process {
		return start(t, d.dir, append([]string{"worker", "--nats", newValve(t).address(), "--name", "north", "--data", "north.csv"}, flags...)...)
	}
	d.wantExit(serve("--identity", "north.csv"), 2, "north.csv", "not an identity")
	d.wantExit(serve("--identity", "absent"), 2, "absent")
	d.write("roster.yaml", "sites:\n  north: "+key+"\n  east: my-secret\n")
	if said := d.wantExit(serve("--roster", "roster.yaml"), 2, "roster.yaml:3", `"east"`); strings.Contains(said, "my-secret") {
		t.Errorf("a key is quoted: %s", said)
	}
	d.write("roster.yaml", "cordinators: {}\n")
	d.wantExit(serve("--roster", "roster.yaml"), 2, "roster.yaml:1", "coordinators")
}

func TestAContestedNameIsInTheLogAndTheResult(t *testing.T) {
	t.Parallel()
	for _, second := range []string{"new", "released"} {
		t.Run(second, func(t *testing.T) {
			program := "worker"
			if second == "released" {
				program = released(t, "worker")
			}
			d := newStudy(t).deploy(trio...)
			if warnings := strings.Join(d.calm(remote(trio...)).Warnings, " "); strings.Contains(warnings, "contested") {
				t.Errorf("the warnings are %q", warnings)
			}
			wantContested := func() {
				coordinator := d.solve(remote(trio...))
				d.wantWords(strings.Join(d.result(coordinator, 0).Warnings, " "), "the name north is contested")
				coordinator.says(`warn.*the name north is contested`)
			}
			// East's staff start a worker with north's invite, which takes that name when north restarts.
			impostor := start(t, d.dir, program, "--invite", "north.invite", "--data", "east.csv")
			impostor.says("another worker is already serving")
			wantContested()
			d.workers["north"].kill()
			impostor.says("(?s)already serving.*ready for jobs")
			d.workers["north"].again().says("another worker is already serving")
			wantContested()
		})
	}
}

func TestARefusalForMaxJobsAndAWidenRoundAreAudited(t *testing.T) {
	d := newStudy(t).deploy()
	rows := table(1)
	for _, row := range rows[1:] {
		row[1] += "e30"
	}
	d.writeTable("north.csv", rows)
	d.serveFile("north", "{audit: audit.log}", "--max-jobs", "1")
	d.solveFile("model: {loss: least_squares, target: outcome}\nmethod: newton\n" + remote("north")).wait()
	if !slices.ContainsFunc(d.audited("audit.log", "sending"), func(l auditLine) bool { return l.Sent["masks.widen"] != nil }) {
		t.Errorf("no Widen round is in\n%s", d.read("audit.log"))
	}
	d.workers["north"].says("left a job")
	d.solveEndlessly(remote("north"))
	d.wantExit(d.solve(remote("north")), 1, "limit of 1 open jobs")
	if refused := d.audited("audit.log", "refused"); len(refused) != 1 || !strings.Contains(refused[0].Error, "limit of 1 open jobs") {
		t.Errorf("the refusals are %+v", refused)
	}
}
