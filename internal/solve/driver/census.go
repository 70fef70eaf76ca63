package driver

import (
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Count returns the census of parts.
func Count(parts []objective.Part) Census {
	var c Census
	for i := range parts {
		c.add(&parts[i])
	}
	return c
}

func (c *Census) add(part *objective.Part) {
	_, smooth := part.Term.(component.Smooth)
	_, hasProx := part.Term.(component.Proximable)
	_, curved := part.Term.(capability.Curved)
	_, indicator := part.Term.(capability.Indicator)
	_, operator := part.Term.(capability.Operator)
	c.Terms++
	countIf(&c.Rough, !smooth)
	countIf(&c.Indicators, indicator)
	countIf(&c.Operators, operator)
	countIf(&c.NoProx, !hasProx)
	countIf(&c.NoHessian, smooth && !curved && !operator)
	countIf(&c.Transformed, part.Transform != nil)
	countIf(&c.StronglyConvex, stronglyConvex(part))
	if loss, ok := part.Term.(capability.Loss); ok {
		rows := loss.Rows()
		countIf(&c.KinkedLosses, !rows.Loss.Traits().Smooth())
		c.Losses++
		c.LossRows += len(rows.Target)
		c.LossStored += rows.Matrix.Stored()
	}
}

func stronglyConvex(part *objective.Part) bool {
	separable, ok := part.Term.(capability.Separable)
	if !ok || part.Over != nil || part.Transform != nil {
		return false
	}
	size := 1
	if sized, ok := part.Term.(capability.Sized); ok {
		size = max(1, sized.Size())
	}
	for j := range size {
		if separable.Coordinate(j).Square == 0 {
			return false
		}
	}
	return true
}

func countIf(count *int, condition bool) {
	if condition {
		*count++
	}
}

// counters lists the fields in the order in which they travel.
func (c *Census) counters() []*int {
	return []*int{
		&c.Terms, &c.Rough, &c.KinkedLosses, &c.Indicators, &c.Losses, &c.LossRows, &c.LossStored,
		&c.Operators, &c.Transformed, &c.StronglyConvex, &c.NoProx, &c.NoHessian,
	}
}
