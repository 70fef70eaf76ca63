package page

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// axis maps values to positions between from and to.
type axis struct {
	// low and high are logarithms if log is set.
	low, high float64
	log       bool
	from, to  float64
	Ticks     []tick
}

type tick struct {
	At    float64
	Label string
}

const mostTicks = 5

// place returns a value's position, and whether the axis can show it.
func (a *axis) place(value float64) (float64, bool) {
	if a.log {
		value = math.Log10(value)
	}
	share := (value/2 - a.low/2) / (a.high/2 - a.low/2) // halves cannot overflow
	return coordinate(a.from + share*(a.to-a.from)), result.Number(share).Known()
}

func (a *axis) addTick(value float64, digits int) {
	if at, ok := a.place(value); ok {
		a.Ticks = append(a.Ticks, tick{at, significant(result.Number(value), digits)})
	}
}

// logAxis covers positive values by whole powers of ten.
func logAxis(values []float64, from, to float64) *axis {
	low, high := math.Floor(math.Log10(slices.Min(values))), math.Ceil(math.Log10(slices.Max(values)))
	step := max(1, math.Ceil((high-low)/mostTicks))
	a := &axis{low: high - step*max(1, math.Ceil((high-low)/step)), high: high, log: true, from: from, to: to}
	for power := a.low; power <= a.high; power += step {
		digits := 1
		if 0 < power && power < 5 {
			digits = 5
		}
		a.addTick(math.Pow10(int(power)), digits)
	}
	return a
}

// linearAxis covers values with ticks at round numbers, at least leastStep apart.
func linearAxis(values []float64, leastStep, from, to float64) *axis {
	low, high := slices.Min(values), slices.Max(values)
	size := max(-low, high)
	// Differences beyond the sixth digit are the business of the residuals' chart.
	rough := max(high/mostTicks-low/mostTicks, 1e-5*size, leastStep)
	if rough < 1e-300 {
		rough = 1
	}
	unit := math.Pow10(int(math.Floor(math.Log10(rough))))
	multiples := []float64{1, 2, 5, 10, 20}
	step := unit * multiples[max(0, slices.IndexFunc(multiples, func(m float64) bool { return m*unit >= rough }))]
	first, last := math.Floor(low/step), math.Ceil(high/step)
	if first == last {
		first, last = first-1, last+1
	}
	a := &axis{low: max(first*step, -math.MaxFloat64), high: min(last*step, math.MaxFloat64), from: from, to: to}
	for k := first; k <= last; k++ {
		a.addTick(k*step, 6)
	}
	return a
}
