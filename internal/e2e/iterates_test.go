package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/testneed"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
)

func TestTheEmbeddedServerEqualsDirectCalls(t *testing.T) {
	forMethods(t, methods, func(s *study, m method) {
		got, err := s.runHere(launch.Options{}.Dial, model+m.settings, trio...)
		s.must(err)
		s.wantSame(got, s.direct(m, trio...), 0)
	})
}

func TestProcessesWithMasksEqualDirectCalls(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	for _, m := range methods {
		d.wantSame(d.calm(m.settings+remote(trio...)), d.direct(m, trio...), 0)
	}
	d.wantSame(d.calm(gfbp.settings+"membership: {min_sites: 3}"), d.direct(gfbp, trio...), 0)
}

func TestMasksCostNoAccuracyAtExtremeScales(t *testing.T) {
	s := newStudy(t)
	for i, name := range trio {
		rows := table(uint64(i))
		for _, row := range rows[1:] {
			row[1], row[2], row[3] = row[1]+"e-120", row[2]+"e120", row[3]+"e-9"
		}
		s.writeTable(name+".csv", rows)
	}
	d := s.deploy(trio...)
	got, want := d.calm(remote(trio...)), d.direct(auto, trio...)
	if d.wantSame(got, want, 0); got.Rounds <= want.Rounds {
		t.Error("no total had to be sent again in the wide format")
	}
}

func TestAPointPastThePayloadLimit(t *testing.T) {
	const text = "variables: 150000\nconstraint: {type: ball, radius: 100}\nmethod: gfbp\nstop: {cycles: 3}\n"
	d := newStudy(t).deploy()
	for i, name := range trio {
		d.write(name+".yaml", fmt.Sprintf("terms: [{type: l2, center: %d}]\n", i+1))
		d.administer("invite", name, "--out", name+".invite")
		start(t, d.dir, "worker", "--invite", name+".invite", "--site", name+".yaml")
	}
	p, err := problemfile.Load(d.write("here.yaml", text+listed("{name: NAME, file: NAME.yaml}", trio)))
	d.must(err)
	want, err := coordinator.Run(t.Context(), p, coordinator.Options{Dial: launch.Direct, Private: true})
	d.must(err)
	d.wantSame(d.result(d.solveFile(text+remote(trio...)), 0), want, 0)
}

// acceptanceCheck returns the script that runs the acceptance cases.
func acceptanceCheck(t *testing.T) string {
	check, _ := filepath.Abs("../../../shared/check")
	_, noCheck := os.Stat(check)
	_, noPython := exec.LookPath("python3")
	testneed.Have(t, noCheck == nil && noPython == nil && !testing.Short(), "../shared, python3 and time")
	return check
}

// On a server of the user's, a job is masked and sealed even between the coordinator's own workers.
func TestTheAcceptanceCasesWithMasks(t *testing.T) {
	check := acceptanceCheck(t)
	t.Parallel()
	server := newValve(t)
	server.leadTo(startNode(t).clients)
	cmd := exec.CommandContext(t.Context(), "python3", check, "--coordinator", "coordinator", "--timeout", "400", "exact", "ring")
	cmd.Env = append(os.Environ(), "RINGSOLVE_NATS="+server.address())
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	if server.count() == 0 {
		t.Error("the cases did not use the server")
	}
}
