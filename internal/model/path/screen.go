package path

import (
	"cmp"
	"math"
	"slices"
)

const (
	// A variable is a candidate for the working set once its entry is this share of λ. This is the strong
	// rule (Tibshirani and others, 2012), for a step of 5% in λ.
	candidateShare = 0.9
	// leastRoom is the fewest candidates that a working set takes besides the variables in use.
	leastRoom = 200
	// windows is about how many stretches a screened path is taken in.
	windows = 8
	// scanResidual is how near their answers the fits must be for their gradients to show what is missing.
	scanResidual = 1e-3
)

// screen is what a chain remembers of its working sets.
type screen struct {
	// scanned reports that the current one has been through a scan.
	scanned bool
	// stuckAt is the first open place when it was chosen, plus 1, and sinceProgress counts the sets chosen for that
	// place. After a few, no variable is dropped, so the sets cannot cycle.
	stuckAt, sinceProgress int
}

// candidate is a variable at 0, and the λ at which it would enter.
type candidate struct {
	variable int
	entry    float64
}

// scanResult is what one fit's scan showed.
type scanResult struct {
	fit        *fit
	candidates []candidate
}

// screenFits checks the optimality conditions outside the working set, for each fit that was scanned.
// The last has all variables as candidates, since it stands for the fits to come.
func (c *chain) screenFits() (results []scanResult) {
	for _, f := range c.fits {
		if f.scan != nil {
			results = append(results, scanResult{fit: f})
		}
	}
	if results == nil {
		return nil
	}
	c.scanned = true
	entries := make([]float64, len(c.all))
	for i := range results {
		f := results[i].fit
		least := candidateShare * f.lambda
		if i == len(results)-1 {
			least = 0
		}
		c.sparse.entries(entries, f.scan)
		f.clear = true
		for j, entry := range entries {
			if entry <= least {
				continue
			}
			k, inside := slices.BinarySearch(c.variables, j)
			f.clear = f.clear && (inside || c.atRoot() || entry <= f.lambda*(1+c.tolerance))
			if !inside || f.x[k] == 0 && !math.IsInf(entry, 1) {
				results[i].candidates = append(results[i].candidates, candidate{j, entry})
			}
		}
	}
	return results
}

// reselect chooses a new working set and window, unless the fits can end in these.
// It keeps the variables in use, and gives the room that is left to the earliest fits' candidates.
func (c *chain) reselect(results []scanResult) {
	length := len(c.lambdas)
	c.next = max(c.next, c.firstOpen(c.fold))
	missing := slices.ContainsFunc(results, func(r scanResult) bool { return !r.fit.clear && !r.fit.done })
	open := slices.ContainsFunc(c.fits, func(f *fit) bool { return !f.done })
	if !missing && (open || c.next == length) {
		return
	}
	chosen := c.inUse()
	room := min(max(leastRoom, len(chosen)/2), maxWorkingSet-len(chosen))
	if room <= 0 {
		for _, f := range c.fits {
			f.tries = maxTries + 1
		}
		c.end = c.next
		return
	}
	taken := make([]bool, len(c.all))
	for _, j := range chosen {
		taken[j] = true
	}
	covered := c.next
	for i, r := range results {
		if r.fit.done && i < len(results)-1 {
			continue
		}
		fresh := slices.DeleteFunc(r.candidates, func(v candidate) bool { return taken[v.variable] })
		if len(fresh) > room {
			slices.SortFunc(fresh, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.entry, a.entry), a.variable-b.variable) })
			if fresh[room].entry > r.fit.lambda {
				covered = min(covered, r.fit.place+1)
			}
		}
		for _, v := range fresh[:min(room, len(fresh))] {
			chosen, taken[v.variable] = append(chosen, v.variable), true
			room--
		}
	}
	span := max(4, length/windows)
	if !missing {
		span *= 2
	}
	span = min(span, max(1, c.budget/len(c.all)/2))
	c.end = min(length, covered+span, c.firstOpen(c.fold)+2*span)
	c.moveTo(c.withGroups(chosen))
}

// inUse returns the variables that the next working set must keep.
func (c *chain) inUse() []int {
	first := c.firstOpen(c.fold) + 1
	stuck := first == c.stuckAt
	c.stuckAt = first
	used := c.unscreened()
	for k, j := range c.variables {
		if stuck && c.sinceProgress > 1 || slices.ContainsFunc(c.fits, func(f *fit) bool { return f.latest()[k] != 0 }) {
			used = append(used, j)
		}
	}
	c.sinceProgress++
	if !stuck {
		c.sinceProgress = 0
	}
	slices.Sort(used)
	return slices.Compact(used)
}

// moveTo restarts the fits of the window on another working set.
func (c *chain) moveTo(variables []int) {
	for len(c.fits) > 1 && c.fits[len(c.fits)-1].place >= c.end {
		c.fits = c.fits[:len(c.fits)-1]
		c.next = max(0, c.fits[len(c.fits)-1].place+1)
	}
	for _, f := range c.fits {
		f.restartAt(point{true, c.variables, f.latest()}.on(variables))
		f.residual, f.rate = 1, 1
	}
	c.setVariables(variables)
	c.scanned = false
}

// withGroups sorts some variables, and completes the groups that they touch.
func (s *space) withGroups(variables []int) []int {
	slices.Sort(variables)
	var more []int
	for i := 0; s.sparse != nil && i < len(s.sparse.groups); i++ {
		members := s.sparse.groups[i].members
		if slices.ContainsFunc(members, func(j int) bool { _, found := slices.BinarySearch(variables, j); return found }) {
			more = append(more, members...)
		}
	}
	variables = append(variables, more...)
	slices.Sort(variables)
	return slices.Compact(variables)
}
