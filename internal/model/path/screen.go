package path

import (
	"cmp"
	"math"
	"slices"
)

const (
	// A working set takes half as many candidates as it has variables in use. While those are few it takes
	// what the folds' Hessians can afford, between these.
	leastRoom, ampleRoom = 50, 200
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
	last                   lastSet
}

// screening is what a round's scans show.
type screening struct {
	// urge is each variable's largest ratio, over the fits, of the λ at which it would enter to the fit's own.
	// Above 1 it breaks an optimality condition. The later fits of a window thus show what the next will need.
	urge []float64
	// lacking is the place of the first fit that lacks a variable, or -1.
	lacking int
}

// screenFits checks the optimality conditions outside the working set, for each fit that was scanned.
// It returns nil if none was.
func (c *chain) screenFits() (s *screening) {
	var entries []float64
	for _, f := range c.fits {
		if f.scan == nil {
			continue
		}
		if s == nil {
			s, entries = &screening{urge: make([]float64, len(c.all)), lacking: -1}, make([]float64, len(c.all))
		}
		c.sparse.entries(entries, f.scan)
		for j, entry := range entries {
			s.urge[j] = max(s.urge[j], entry/f.lambda)
		}
		for _, j := range c.variables {
			entries[j] = 0
		}
		f.clear = c.atRoot() || slices.Max(entries) <= f.lambda*(1+c.tolerance)
		if !f.clear && !f.done && s.lacking < 0 {
			s.lacking = f.place
		}
		c.scanned = true
	}
	return s
}

// reselect chooses a new working set and window, unless the fits can end in these.
// It keeps the variables in use, and gives the room that is left to the most urgent.
func (c *chain) reselect(s *screening) {
	length, first := len(c.lambdas), c.firstOpen(c.fold)
	c.next = max(c.next, first)
	open := slices.ContainsFunc(c.fits, func(f *fit) bool { return !f.done })
	if s.lacking < 0 && (open || c.next == length) {
		return
	}
	chosen := c.inUse()
	affordable := min(max(leastRoom, int(math.Sqrt(float64(c.budget/len(c.folds))))/2), ampleRoom)
	room := min(max(affordable, len(chosen)/2), c.mostVariables()-len(chosen))
	if room <= 0 {
		c.giveUp()
		return
	}
	for _, j := range chosen {
		s.urge[j] = 0
	}
	candidates := slices.DeleteFunc(slices.Clone(c.all), func(j int) bool { return !(s.urge[j] > 0) })
	slices.SortFunc(candidates, func(a, b int) int { return cmp.Or(cmp.Compare(s.urge[b], s.urge[a]), a-b) })
	// The rows of the new variables must fit in a round. The window slides on only if all that are lacking get in.
	newRoom, slides := max(affordable, c.budget/3/(len(chosen)+room)), true
	for _, j := range candidates {
		isNew := !c.has(j)
		if room == 0 || isNew && newRoom == 0 {
			slides = slides && (s.lacking < 0 || s.urge[j] <= 1)
			continue
		}
		chosen, room = append(chosen, j), room-1
		if isNew {
			newRoom--
		}
	}
	span, from := max(4, length/windows), c.next
	if s.lacking < 0 {
		span *= 2
	} else if !slides {
		from = s.lacking + 1
	}
	span = min(span, max(1, c.budget/len(c.all)/4))
	c.end = min(length, from+span, first+2*span)
	c.moveTo(c.withGroups(chosen))
}

// mostVariables bounds a working set. Unless the loss is quadratic its Hessian is summed again and again, and
// once that outgrows a round, a method that needs none is cheaper.
func (c *chain) mostVariables() int {
	if c.isQuadratic() || len(c.all) <= denseVariables {
		return maxWorkingSet
	}
	return int(math.Sqrt(float64(2 * c.budget)))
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
	c.last = lastSet{}
	if c.isQuadratic() && len(c.anchors) > 0 {
		lacks := slices.DeleteFunc(upTo[int](len(variables)), func(k int) bool { return c.has(variables[k]) })
		if len(lacks) > 0 && 2*len(lacks) < len(variables) {
			c.last = lastSet{c.variables, c.anchors[0].hessian, lacks}
		}
	}
	c.setVariables(variables)
	c.scanned = false
}

func (c *chain) has(variable int) bool {
	_, found := slices.BinarySearch(c.variables, variable)
	return found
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
