package splitting

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// pace is the penalty methods' step where the user gave none.
//
// At a constant step the iterates tend to a point that is off by about a multiple of that step.
// So pace holds the step for a stage, and compares how far the point moves in the stage's two halves.
// It halves the step once the point has come to rest, doubles it while the point travels at an even
// speed or has not come to rest in half of the run so far, and otherwise lets the stage run twice as long.
type pace struct {
	// The step stays between lowest/k and highest·(lateCycle/k)^0.6, so that Σα = ∞ and Σα² < ∞.
	lowest, highest float64
	// budget is the number of cycles that will be run, or 0.
	budget    int
	tolerance float64

	step float64
	// The stage began at origin, in cycle began, and is next looked at in cycle due.
	began, due int
	// middle is the point half way there, or empty before that.
	origin, middle []float64
	// moved is how far the stage before took the point.
	moved float64
	// calm counts the latest stages in a row that the stop rule's tolerance would call motionless.
	calm int
}

const (
	// A second half that moves less than resting times the first has come to rest,
	// and one that moves more than travelling times the first is still on its way.
	resting, travelling = 0.4, 0.8
	// A stage lasts at least this share of the cycles so far. Long stages make the step fall like 1/k.
	shortStage, longStage = 0.125, 1
	// With a known number of cycles, a stage after a halving is as long as if this share of them had been
	// run. In a shorter one the quick directions hide the slow ones, and the step falls too soon.
	// mostEarly keeps a run that is meant to be interrupted from standing still.
	earlyShare, mostEarly = 0.05, 1000
	// The step is far too long while halving it moves the point by largeBias of its norm,
	// or by more than shrinking times what the halving before did.
	largeBias, shrinking = 0.05, 0.75
	// In the last 1/closingShare of a known number of cycles the step falls by closingFall. That takes
	// the bias out of the directions that settle quickly, and costs the slow ones little.
	closingShare, closingFall = 2, 20
	// A long step can pin the point where it does not belong, so rest counts only after calmStages
	// shorter steps. A long stage is better evidence, and counts as several.
	calmStages, longStageWeight = 20, 10

	lateCycle, stepRange = 1e4, 1e12
	smallPoint, rounding = 1e-3, 1e-13
)

func newPace(first, longest float64, stop driver.Stop) *pace {
	return &pace{
		step: first, lowest: first / stepRange, highest: min(longest, first*stepRange),
		budget: stop.Cycles, tolerance: max(stop.Tolerance, 1e-6),
	}
}

// at returns the step of cycle k, the one after the last observed.
func (p *pace) at(k int) float64 {
	if closing := p.closing(k); closing > 0 {
		return p.step * math.Pow(closingFall, -closing)
	}
	return p.step
}

// closing returns how much of the run's closing phase cycle k completes.
func (p *pace) closing(k int) float64 {
	length := p.budget / closingShare
	if length == 0 {
		return 0
	}
	return min(1, float64(k-p.budget+length)/float64(length))
}

// unsettled reports that a point that has stopped moving would move again at a shorter step.
func (p *pace) unsettled() bool { return p != nil && p.calm < calmStages }

// observe is told of the point after each cycle k.
func (p *pace) observe(k int, x []float64) {
	switch {
	case p == nil || k < p.due || p.closing(k) > 0:
		return
	case len(p.origin) == 0:
		p.begin(k, x, 1, shortStage)
		return
	case len(p.middle) == 0:
		p.extend(k, x)
		return
	}
	first, second := floats.Distance(p.origin, p.middle, 2), floats.Distance(p.middle, x, 2)
	moved, size, before := first+second, floats.Norm(x, 2), p.step
	quiet := moved <= p.tolerance*(smallPoint+size)*float64(k-p.began)
	switch {
	case moved <= rounding*size:
		p.begin(k, x, 0.25, shortStage)
	case second >= travelling*first:
		p.begin(k, x, 2, shortStage)
	case second > resting*first && k > 2*p.began:
		p.begin(k, x, 2, longStage)
	case second > resting*first:
		p.extend(k, x)
		return
	case moved > largeBias*size || moved > shrinking*p.moved:
		p.begin(k, x, 0.5, shortStage)
	default:
		// The bias is small and falls with the step. Halving as fast as before would freeze the slow directions.
		p.begin(k, x, 0.5, longStage)
		p.calm += longStageWeight - 1
	}
	if p.moved, p.calm = moved, p.calm+1; !quiet || p.step > before {
		p.calm = 0
	}
}

// begin starts a stage of about share·k cycles. Its halves are even in length, which hides a swing from side to side.
func (p *pace) begin(k int, x []float64, factor, share float64) {
	ceiling := p.highest * min(1, math.Pow(lateCycle/float64(k), 0.6))
	p.step = min(max(p.step*factor, p.lowest/float64(k)), ceiling)
	elapsed := float64(k)
	if factor < 1 {
		elapsed = max(elapsed, min(earlyShare*float64(p.budget), mostEarly))
	}
	p.began, p.due = k, k+2*(1+int(share*elapsed/4))
	p.origin, p.middle = append(p.origin[:0], x...), p.middle[:0]
}

// extend makes the stage so far the first half of a longer one.
func (p *pace) extend(k int, x []float64) {
	p.middle, p.due = append(p.middle[:0], x...), 2*k-p.began
}
