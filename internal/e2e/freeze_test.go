//go:build unix

package e2e

import (
	"syscall"
	"testing"
)

func TestAFrozenWorkerIsNamedAndWaitedFor(t *testing.T) {
	d := newStudy(t).deploy(trio...)
	coordinator := d.midway(gfbp.settings + remote(trio...))
	frozen := d.workers["north"].cmd.Process
	d.must(frozen.Signal(syscall.SIGSTOP))
	d.valve.open()
	coordinator.says("waiting for .*north")
	d.must(frozen.Signal(syscall.SIGCONT))
	d.wantSame(d.result(coordinator, 0), d.direct(gfbp, trio...), 0)
}
