package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/testneed"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// wideJob sends one large Hessian, and would drop a site that it took for dead.
const wideJob = "model: {loss: least_squares, target: y}\nmethod: newton\nmembership: {on_loss: continue}\n"

// wideStudy has a broker, and invites and rows of so many variables for so many sites.
func wideStudy(t *testing.T, sites, variables int) (*deployment, []string) {
	d := newStudy(t).deploy()
	var names []string
	for site := range sites {
		name, random := fmt.Sprint("s", site), rand.New(rand.NewPCG(uint64(site), 3))
		rows := make([][]string, 1+2*variables/sites)
		for j := range 1 + variables {
			rows[0] = append(rows[0], fmt.Sprint("x", j))
			for i := 1; i < len(rows); i++ {
				rows[i] = append(rows[i], fmt.Sprintf("%.4f", random.NormFloat64()))
			}
		}
		rows[0][0] = "y"
		d.writeTable(name+".csv", rows)
		d.administer("invite", name, "--out", name+".invite")
		names = append(names, name)
	}
	return d, names
}

// released returns the path of a command of the first release, and skips the test if there is none.
func released(t *testing.T, command string) string {
	folder := os.Getenv("RELEASED_BINARIES")
	testneed.Have(t, folder != "", "the first release's commands in the folder RELEASED_BINARIES")
	return filepath.Join(folder, command)
}

// startWide starts each site's worker, behind its narrow link if it has one. The programs are "worker" unless given.
func (d *deployment) startWide(names []string, programs map[string]string) {
	for _, name := range names {
		program, card := "worker", name+".invite"
		if other, ok := programs[name]; ok {
			program = other
		}
		if _, err := os.Stat(filepath.Join(d.dir, "narrow-"+card)); err == nil {
			card = "narrow-" + card
		}
		d.workers[name] = start(d.T, d.dir, program, "--invite", card, "--data", name+".csv")
	}
	for _, name := range names {
		d.workers[name].says("ready for jobs")
	}
}

// wantWideAnswer checks that no site was dropped and no link cut, and that the bits are those of direct calls.
func (d *deployment) wantWideAnswer(coordinator *process, link *throttle, names []string) {
	d.Helper()
	got := d.result(coordinator, 0)
	want, err := d.runHere(launch.Direct, wideJob, names...)
	d.must(err)
	d.wantSame(got, want, 0)
	if link.dialled.Load() != 1 {
		d.Errorf("the narrow link was dialled %d times", link.dialled.Load())
	}
}

func TestTwelveSitesBringANarrowCoordinatorOneTotal(t *testing.T) {
	d, names := wideStudy(t, 12, 300)
	link := d.throttleCoordinator(2_000_000 / 8)
	d.startWide(names, nil)
	coordinator := d.solveFile(wideJob + remote(names...))
	d.wantWideAnswer(coordinator, link, names)
	if received := link.down.Load(); received > 4e6 {
		t.Errorf("the coordinator received %d bytes", received)
	}
}

func TestAnyPartyMayHaveTheNarrowestLink(t *testing.T) {
	t.Parallel()
	for title, party := range map[string]string{"coordinator": "", "root": "s0", "leaf": "s2"} {
		t.Run(title, func(t *testing.T) {
			d, names := wideStudy(t, 3, 110)
			var link *throttle
			if party == "" {
				link = d.throttleCoordinator(narrowest)
			} else {
				link = d.throttle(party+".invite", narrowest)
			}
			d.startWide(names, nil)
			coordinator := d.solveFile(wideJob + remote(names...))
			d.wantWideAnswer(coordinator, link, names)
			d.wantWords(coordinator.stderr.String(), "transferring: ", " kB of ")
		})
	}
}

func TestALinkThatNarrowsUnderAFullWindowLosesNoSite(t *testing.T) {
	d, names := wideStudy(t, 3, 200)
	link := d.throttle("s2.invite", narrowest)
	// Of the site's 660 kB, the last 200 are on their way at once when the link narrows.
	link.freeBytes.Store(480_000)
	d.startWide(names, nil)
	d.wantWideAnswer(d.solveFile(wideJob+remote(names...)), link, names)
}

func TestTheRootOfTheTreeIsKilledWhileASumPassesThrough(t *testing.T) {
	t.Parallel()
	for _, fate := range []string{"restarts", "stays away"} {
		t.Run(fate, func(t *testing.T) {
			d, names := wideStudy(t, 3, 110)
			link := d.throttle("s2.invite", narrowest)
			d.startWide(names, nil)
			job := wideJob
			if fate == "restarts" {
				job = strings.Replace(job, "continue", "wait", 1)
			}
			coordinator := d.solveFile(job + remote(names...))
			brokertest.Eventually(t, "the Hessian is on its way", func() bool { return link.up.Load() > 80_000 })
			d.workers["s0"].kill()
			link.rate.Store(unlimited)
			if fate == "restarts" {
				d.workers["s0"].again()
			} else {
				names = names[1:]
			}
			want, err := d.runHere(launch.Direct, wideJob, names...)
			d.must(err)
			d.wantSame(d.result(coordinator, 0), want, newton.tolerance)
		})
	}
}

func TestReleasedWorkersServeBesideNewOnesOnNarrowLinks(t *testing.T) {
	t.Parallel()
	old := released(t, "worker")
	for _, party := range []string{"coordinator", "s0"} {
		t.Run(party, func(t *testing.T) {
			d, names := wideStudy(t, 4, 100)
			var link *throttle
			if party == "coordinator" {
				link = d.throttleCoordinator(narrowest)
			} else {
				link = d.throttle(party+".invite", narrowest)
			}
			d.startWide(names, map[string]string{"s0": old, "s2": old})
			got := d.result(d.solveFile(wideJob+remote(names...)), 0)
			want, err := d.runHere(launch.Direct, wideJob, names...)
			d.must(err)
			if d.wantSame(got, want, newton.tolerance); link.dialled.Load() != 1 {
				t.Errorf("the narrow link was dialled %d times", link.dialled.Load())
			}
		})
	}
}

func TestNewWorkersServeAReleasedCoordinator(t *testing.T) {
	old := released(t, "coordinator")
	d, names := wideStudy(t, 3, 100)
	d.throttle("s1.invite", narrowest)
	d.startWide(names, map[string]string{"s2": released(t, "worker")})
	for _, job := range []string{wideJob, strings.Replace(wideJob, "newton", "gfbp\nstop: {cycles: 3}", 1)} {
		remotely, here := d.write("remote.yaml", job+remote(names...)), d.write("local.yaml", job+listed("{name: NAME, data: NAME.csv}", names))
		got := d.result(start(t, d.dir, slices.Concat([]string{old, "solve", remotely, "--json"}, d.access)...), 0)
		d.wantSame(got, d.result(start(t, d.dir, old, "solve", here, "--json"), 0), newton.tolerance)
	}
}

func TestAJobDoesNotShrinkToOneSiteUnlessItSaysSo(t *testing.T) {
	d := newStudy(t).deploy("east")
	got := d.result(d.solve(remote("east", "north")+"membership: {on_loss: continue, wait: 5s}"), 3)
	if got.Status != driver.SiteLost {
		t.Errorf("the job ended %s", got.Status)
	}
	d.wantWords(got.Message, "site north", "min_sites is 1")
	d.wantSame(d.calm(remote("east", "north")+"membership: {on_loss: continue, wait: 5s, min_sites: 1}"), d.direct(auto, "east"), 0)
}

func TestTheBrokerSaysWhyItCutsASlowClient(t *testing.T) {
	d := newStudy(t).deploy()
	d.administer("invite", "north", "--out", "north.invite")
	link := d.throttle("north.invite", unlimited)
	join := func(card string) *dial.Conn {
		conn, err := brokertest.Dial(t, dial.Options{Invite: filepath.Join(d.dir, card)})
		d.must(err)
		return conn
	}
	north, coordinator := join("narrow-north.invite"), join("state/coordinator.invite")
	subject := protocol.Subject{From: protocol.Coordinator, To: protocol.Site("north"), Lane: protocol.DataLane, Job: "job"}.String()
	_, err := north.SubscribeSync(subject)
	d.must(err)
	d.must(north.Flush())
	link.rate.Store(0)
	for range 32 { // more than the sockets' buffers hold
		d.must(coordinator.Publish(subject, make([]byte, 1<<20)))
	}
	d.broker.says(`cut off a slow client.*ringsolve north.*WriteDeadline`)
}
