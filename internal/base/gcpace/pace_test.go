package gcpace

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestOnlyMemoryWithoutPointersLowersTheAllowance(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		live, scanned float64
		want          int
	}{{0, 0, 100}, {8 * mib, mib, 100}, {128 * mib, mib, 25}, {4000 * mib, mib, 10}, {4000 * mib, 3000 * mib, 75}} {
		if got := percent(c.live, c.scanned); got != c.want {
			t.Errorf("%g bytes live and %g scanned allow %d%%, want %d%%", c.live, c.scanned, got, c.want)
		}
	}
}

func TestTheAllowanceFollowsTheRows(t *testing.T) {
	t.Setenv("GOGC", "")
	Pace()
	await := func(want uint64) {
		setting := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
			runtime.GC()
			if metrics.Read(setting); setting[0].Value.Uint64() == want {
				return
			}
		}
		t.Fatalf("the allowance is %d%%, want %d%%", setting[0].Value.Uint64(), want)
	}
	rows := make([]byte, 400<<20)
	await(leastPercent)
	runtime.KeepAlive(rows)
	await(usualPercent)
}
