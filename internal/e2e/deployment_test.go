package e2e

import (
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// deployment is a broker with invites and TLS behind a valve, and a worker process for each site.
type deployment struct {
	*study
	valve   *valve
	broker  *process
	workers map[string]*process
	// traffic is what the last calm run sent through the valve.
	traffic int
	// access is how the coordinator reaches the broker.
	access []string
	jobs   int
}

func (s *study) deploy(names ...string) *deployment {
	d := &deployment{study: s, valve: newValve(s.T), workers: map[string]*process{}, access: []string{"--invite", "state/coordinator.invite"}}
	d.startBroker()
	for _, name := range names {
		d.startWorker(name)
	}
	for _, worker := range d.workers {
		worker.says("ready for jobs")
	}
	return d
}

func (d *deployment) startBroker() {
	d.broker = start(d.T, d.dir, "coordinator", "broker", "--state", "state", "--listen", "127.0.0.1:0", "--advertise", d.valve.address())
	d.valve.leadTo(d.broker.says(`listens.*"on": "([^"]+)"`)[0])
}

func (d *deployment) administer(args ...string) {
	d.Helper()
	if code := start(d.T, d.dir, slices.Concat([]string{"coordinator"}, args, []string{"--state", "state"})...).wait(); code != 0 {
		d.Fatalf("%q exits %d", args, code)
	}
}

func (d *deployment) startWorker(name string) *process {
	d.administer("invite", name, "--out", name+".invite")
	d.workers[name] = start(d.T, d.dir, "worker", "--invite", name+".invite", "--data", name+".csv")
	return d.workers[name]
}

func (d *deployment) solve(text string, flags ...string) *process {
	return d.solveFile(model+text, flags...)
}

func (d *deployment) solveFile(text string, flags ...string) *process {
	d.jobs++
	path := d.write(fmt.Sprintf("job%d.yaml", d.jobs), text)
	return start(d.T, d.dir, slices.Concat([]string{"coordinator", "solve", path, "--json"}, d.access, flags)...)
}

// solveEndlessly returns the coordinator of a job that cannot end by itself, once its ring is turning.
func (d *deployment) solveEndlessly(text string) *process {
	coordinator := d.solve("method: gfbp\nstop: {cycles: 1000000000}\n" + text)
	coordinator.says(`(?m)^ +10 `)
	return coordinator
}

// calm runs a job undisturbed.
func (d *deployment) calm(text string) *result.Result {
	d.Helper()
	before := d.valve.count()
	r := d.result(d.solve(text), 0)
	d.traffic = d.valve.count() - before
	return r
}

// midway returns the coordinator of a job that is held at half of its traffic, until the valve is opened.
func (d *deployment) midway(text string, flags ...string) *process {
	d.Helper()
	d.calm(text)
	awaitShut := d.valve.allow(d.traffic / 2)
	coordinator := d.solve(text, flags...)
	awaitShut()
	return coordinator
}
