package path

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// anchor is a Hessian that the fits near its place on the path borrow. It is never changed.
type anchor struct {
	place      int
	x, hessian []float64
	// shared reports a Hessian of all rows, which several folds borrow.
	shared bool
}

// anchors are in the order of their places.
type anchors []anchor

// around returns the anchors on either side of a place. They are the same at an anchor and beyond the ends.
func (list anchors) around(place int) (before, after *anchor) {
	at, found := slices.BinarySearchFunc(list, place, func(a anchor, place int) int { return cmp.Compare(a.place, place) })
	if found {
		return &list[at], &list[at]
	}
	return &list[max(0, at-1)], &list[min(at, len(list)-1)]
}

// blend is the Hessian that lies a share of the way from one anchor's to another's.
type blend struct {
	before, after *anchor
	share         float64
}

// blendAt returns the blend of the point nearest x on the line between the anchors around a place.
func (list anchors) blendAt(place int, x, units []float64) blend {
	before, after := list.around(place)
	var along, whole float64
	for j, unit := range units {
		span := (after.x[j] - before.x[j]) * unit
		along, whole = along+span*(x[j]-before.x[j])*unit, whole+span*span
	}
	if !(along > 0) {
		return blend{before, before, 0}
	}
	return blend{before, after, min(1, along/whole)}
}

// rounded returns the nearest of a few blends between the same anchors.
func (b blend) rounded() blend {
	const steps = 8
	b.share = math.Round(b.share*steps) / steps
	switch b.share {
	case 0:
		b.after = b.before
	case 1:
		b.before, b.share = b.after, 0
	}
	return b
}

func (b blend) write(dst []float64) {
	floats.ScaleTo(dst, 1-b.share, b.before.hessian)
	if b.share > 0 {
		simd.Axpy(dst, b.share, b.after.hessian)
	}
}

// renewed returns the list with fresh anchors, and without the old ones between them.
func (list anchors) renewed(fresh anchors) anchors {
	outdated := func(a anchor) bool { return a.place >= fresh[0].place && a.place <= fresh[len(fresh)-1].place }
	list = append(slices.DeleteFunc(slices.Clone(list), outdated), fresh...)
	slices.SortFunc(list, func(a, b anchor) int { return cmp.Compare(a.place, b.place) })
	return list
}

// borrowedBy returns the anchors that some fits need.
func (list anchors) borrowedBy(fits []*fit) anchors {
	var kept anchors
	for i := 0; i < len(fits) && len(list) > 0; i++ {
		before, after := list.around(fits[i].place)
		for _, a := range [...]*anchor{before, after} {
			if len(kept) == 0 || a.place > kept[len(kept)-1].place {
				kept = append(kept, *a)
			}
		}
	}
	return kept
}

// spaceOut picks at most count of some points, evenly spaced along the line through them all.
// It has the first, and the last too if count allows.
func spaceOut(points [][]float64, units []float64, count int) []int {
	if len(points) <= count {
		return upTo[int](len(points))
	}
	travelled := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		step := difference(points[i], points[i-1])
		floats.Mul(step, units)
		travelled[i] = travelled[i-1] + math.Sqrt(simd.Dot(step, step))
	}
	picked := []int{0}
	for last := len(points) - 1; len(picked) < count && picked[len(picked)-1] < last; {
		from := picked[len(picked)-1]
		goal := travelled[from] + (travelled[last]-travelled[from])/float64(count-len(picked))
		next, _ := slices.BinarySearch(travelled, goal)
		if len(picked) == count-1 {
			next = last
		}
		picked = append(picked, min(max(next, from+1), last))
	}
	return picked
}
