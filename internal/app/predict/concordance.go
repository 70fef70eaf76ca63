package predict

import (
	"cmp"
	"slices"
)

// concordance is Harrell's C: the chance that, of two rows of a stratum, the one known to have had its event first
// has the higher hazard, a tie counting half. A row censored at the time of an event has outlived it.
func (s scored) concordance() float64 {
	stratum := func(i int) int32 {
		if s.rows.Strata == nil {
			return 0
		}
		return s.rows.Strata[i]
	}
	order := slices.Clone(s.used)
	later := func(i, j int) int {
		return cmp.Or(cmp.Compare(stratum(i), stratum(j)), cmp.Compare(s.rows.Time[j], s.rows.Time[i]), cmp.Compare(s.observed(i), s.observed(j)))
	}
	slices.SortFunc(order, later)
	agreeing, pairs := 0.0, 0.0
	for len(order) > 0 {
		members := order[:leadingRun(order, func(i int) bool { return stratum(i) == stratum(order[0]) })]
		order = order[len(members):]
		hazards := scored{s.Predictions, members}.each(scored.margin)
		slices.Sort(hazards)
		outlivers := make(fenwick, len(hazards))
		for len(members) > 0 {
			tied := members[:leadingRun(members, func(i int) bool { return later(i, members[0]) == 0 })]
			members = members[len(tied):]
			for _, i := range tied {
				rank, _ := slices.BinarySearch(hazards, s.margin(i))
				weight := s.weight(i) * s.observed(i)
				agreeing += weight * (outlivers.below(rank) + outlivers.below(rank+1)) / 2
				pairs += weight * outlivers.below(len(hazards))
			}
			for _, i := range tied {
				rank, _ := slices.BinarySearch(hazards, s.margin(i))
				outlivers.add(rank, s.weight(i))
			}
		}
	}
	return agreeing / pairs
}

// leadingRun counts the rows at the front that belong.
func leadingRun(rows []int, belongs func(row int) bool) (count int) {
	for count < len(rows) && belongs(rows[count]) {
		count++
	}
	return count
}

// fenwick is Fenwick's (1994) tree of the weight at each rank.
type fenwick []float64

func (f fenwick) add(rank int, weight float64) {
	for ; rank < len(f); rank |= rank + 1 {
		f[rank] += weight
	}
}

func (f fenwick) below(rank int) (sum float64) {
	for ; rank > 0; rank &= rank - 1 {
		sum += f[rank-1]
	}
	return sum
}
