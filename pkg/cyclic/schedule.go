package cyclic

import (
	"fmt"
	"math"
)

// Schedule gives a parameter's value in cycle k = 1, 2, …. A nil schedule is 0.
type Schedule func(k int) float64

// Constant returns the schedule that is always value.
func Constant(value float64) Schedule {
	return func(int) float64 { return value }
}

// RangeError reports a schedule whose value cannot be used.
type RangeError struct {
	// Name is "step", "penalty", "inertia" or "relaxation".
	Name  string
	Cycle int
	Value float64
}

func (e *RangeError) Error() string {
	return fmt.Sprintf("the %s is %g in cycle %d", e.Name, e.Value, e.Cycle)
}

// parameters reads one cycle's values, and keeps the first that is out of range.
type parameters struct {
	k   int
	err error
}

func nextCycle(state *State) parameters { return parameters{k: state.Cycles + 1} }

func (p *parameters) step(schedule Schedule) float64 {
	value := p.read("step", schedule)
	if value == 0 {
		p.refuse("step", value)
	}
	return value
}

func (p *parameters) read(name string, schedule Schedule) float64 {
	if schedule == nil {
		return 0
	}
	value := schedule(p.k)
	if !(value >= 0) || math.IsInf(value, 1) {
		p.refuse(name, value)
	}
	return value
}

func (p *parameters) refuse(name string, value float64) {
	if p.err == nil {
		p.err = &RangeError{Name: name, Cycle: p.k, Value: value}
	}
}
