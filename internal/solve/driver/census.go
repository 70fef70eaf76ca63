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
	operator := part.IsOperator()
	c.Terms++
	countIf(&c.NonSmooth, !smooth)
	countIf(&c.Indicators, part.IsIndicator())
	countIf(&c.Operators, operator)
	countIf(&c.NoProx, !hasProx)
	countIf(&c.NoHessian, smooth && !part.HasHessian() && !operator)
	countIf(&c.Transformed, part.Transform != nil)
	countIf(&c.StronglyConvex, stronglyConvex(part))
	if loss := part.Form().Loss; loss != nil {
		rows := loss.Rows()
		countIf(&c.PiecewiseLinear, !rows.Loss.Traits().Smooth())
		c.Losses++
		c.LossRows += len(rows.Target)
		c.LossStored += rows.Matrix.Stored()
	}
}

func stronglyConvex(part *objective.Part) bool {
	separable := part.Form().Separable
	if separable == nil || part.Over != nil || part.Transform != nil {
		return false
	}
	for j := range max(1, capability.Of(part.Term).Size()) {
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
		&c.Terms, &c.NonSmooth, &c.PiecewiseLinear, &c.Indicators, &c.Losses, &c.LossRows, &c.LossStored,
		&c.Operators, &c.Transformed, &c.StronglyConvex, &c.NoProx, &c.NoHessian,
	}
}
