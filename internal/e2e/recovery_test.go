package e2e

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

func TestAWorkerIsKilled(t *testing.T) {
	forMethods(t, methods, func(s *study, m method) {
		d := s.deploy(trio...)
		coordinator := d.midway(m.settings + remote(trio...))
		d.workers["north"].kill()
		d.valve.open()
		d.workers["north"].again()
		d.wantSame(d.result(coordinator, 0), d.direct(m, trio...), m.tolerance)
		coordinator.says(`restarted.*north`)
	})
}

func TestTheBrokerIsKilled(t *testing.T) {
	forMethods(t, []method{gfbp, admm}, func(s *study, m method) {
		d := s.deploy(trio...)
		coordinator := d.midway(m.settings + remote(trio...) + "membership: {on_loss: continue}")
		d.valve.leadTo("")
		d.broker.kill()
		d.valve.open()
		d.startBroker()
		d.wantSame(d.result(coordinator, 0), d.direct(m, trio...), m.tolerance)
	})
}

func TestTheCoordinatorIsKilled(t *testing.T) {
	forMethods(t, methods, func(s *study, m method) {
		d := s.deploy(trio...)
		coordinator := d.midway(m.settings+remote(trio...), "--checkpoint", "run.checkpoint")
		// A save falls due while the job is held, and is made at the end of the next cycle.
		time.Sleep(time.Second)
		d.valve.allow(d.traffic / 4)()
		coordinator.kill()
		d.valve.open()
		resumed := coordinator.again()
		d.wantSame(d.result(resumed, 0), d.direct(m, trio...), m.tolerance)
		if cycle, _ := strconv.Atoi(resumed.says(`resuming.*"cycle": (\d+)`)[0]); cycle == 0 && m.tolerance == 0 {
			s.Error("the run began again")
		}
	})
}

type node struct {
	*process
	clients, routes string
}

func startNode(t *testing.T, others ...node) node {
	args := []string{"nats-node"}
	for _, other := range others {
		args = append(args, "nats://"+other.routes)
	}
	p := start(t, "", args...)
	addresses := p.says(`clients (\S+) routes (\S+) ready`)
	return node{p, addresses[0], addresses[1]}
}

func TestANodeOfANATSClusterIsLost(t *testing.T) {
	d := &deployment{study: newStudy(t), valve: newValve(t)}
	var nodes []node
	for range trio {
		nodes = append(nodes, startNode(t, nodes...))
	}
	// Each worker knows of one node, and learns of the others from it.
	for i, name := range trio {
		start(t, d.dir, "worker", "--nats", nodes[i].clients, "--name", name, "--data", name+".csv")
	}
	d.valve.leadTo(nodes[0].clients)
	d.access = []string{"--nats", d.valve.address()}
	coordinator := d.midway(gfbp.settings + remote(trio...))
	nodes[1].kill()
	d.valve.open()
	d.wantSame(d.result(coordinator, 0), d.direct(gfbp, trio...), 0)
}

func TestALateJoinerMakesTheProblemLarger(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	coordinator := d.midway(admm.settings + remote(trio...) + "membership: {late_join: true}")
	// The joiner must pass the valve, so the job is held by a site instead.
	d.workers["west"].kill()
	d.valve.open()
	d.startWorker("south").says("ready for jobs")
	d.workers["west"].again()
	d.wantSame(d.result(coordinator, 0), d.direct(admm, append(trio, "south")...), admm.tolerance)
}

func TestAJoinerIsTakenInWhileTheRingTurns(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	coordinator := d.solveEndlessly("membership: {min_sites: 3, late_join: true}")
	d.startWorker("south")
	coordinator.says("site south joined after cycle [1-9]")
}

func TestALostSiteIsDroppedIfTheFileSaysSo(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	coordinator := d.midway(auto.settings + remote(trio...) + "membership: {on_loss: continue}")
	d.workers["north"].kill()
	d.valve.open()
	got := d.result(coordinator, 0)
	d.wantSame(got, d.direct(auto, "east", "west"), auto.tolerance)
	if !slices.ContainsFunc(got.Warnings, func(warning string) bool { return strings.Contains(warning, "north was lost") }) {
		t.Errorf("the warnings are %q", got.Warnings)
	}
}

func (d *deployment) wantLost(coordinator *process, words ...string) {
	d.Helper()
	got := d.result(coordinator, 3)
	if got.Status != driver.SiteLost || got.Cycles == 0 || len(got.X) != featureCount+1 {
		d.Errorf("ended %s after %d cycles at %v", got.Status, got.Cycles, got.X)
	}
	d.wantWords(got.Message, words...)
}

func TestASiteThatReturnsWithOtherDataIsRefused(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	coordinator := d.midway(gfbp.settings + remote(trio...))
	d.workers["north"].kill()
	d.valve.open()
	rows := table(1)
	rows[5][3] = "0.5"
	d.writeTable("north.csv", rows)
	d.workers["north"].again()
	d.wantLost(coordinator, "site north", "other data")
}

func TestARevokedSiteIsCutOff(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	coordinator := d.solveEndlessly("membership: {wait: 5s}\n" + remote(trio...))
	d.administer("revoke", "north")
	if north := d.workers["north"]; north.wait() == 0 || !strings.Contains(north.stderr.String(), "revoked") {
		t.Error("the worker does not fail, or does not say why")
	}
	d.wantLost(coordinator, "site north", "did not return")
	d.wantSame(d.calm(remote("east", "west")), d.direct(auto, "east", "west"), 0)
}

func TestASecondWorkerUnderOneNameDisturbsNothing(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	start(t, d.dir, "worker", "--invite", "north.invite", "--data", "south.csv").says("another worker is already serving")
	d.wantSame(d.calm(remote(trio...)), d.direct(auto, trio...), 0)
}
