package cluster

import (
	"testing"
)

func TestRoundsEqualDirectCalls(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		names := []string{"zurich", "St. Mary's", "*", "coordinator"}
		r.startAll(names...)
		for sites := 1; sites <= len(names); sites++ {
			for _, s := range []script{
				short,
				{rounds: 6},
				{rounds: 6, points: 1, entries: 33},
				{rounds: 6, points: 1000, entries: 1000},
			} {
				network := r.job(JobConfig{Sites: names[:sites]})
				r.must(s.check(r.ctx, network, names[:sites]...))
				network.Close()
			}
		}
	})
}

func TestMessagesPastThePayloadLimit(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		names := siteNames(3)
		r.startAll(names...)
		large := script{brief: string(make([]byte, 3<<20+1)), rounds: 4, points: 300_001, entries: 140_003}
		r.must(large.check(r.ctx, r.job(JobConfig{Sites: names}), names...))
	})
}
