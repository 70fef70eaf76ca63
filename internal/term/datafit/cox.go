package datafit

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Cox is the negative log partial likelihood of proportional hazards (Cox, 1972), with Efron's (1977) rule for tied
// events. A risk set has rows of one stratum of one site. After one sort, a pass takes time proportional to the rows.
type Cox struct{}

var coxKind = plainKind(Cox{}, "Efron's negative log partial likelihood, within each site and stratum")

// Name implements [Loss].
func (Cox) Name() string { return "cox" }

// Traits implements [Loss].
func (Cox) Traits() Traits {
	return Traits{
		Target: Event, Shape: Joint, Curvature: math.Inf(1), ShiftInvariant: true, Dispersion: Fixed, Ratio: "hazard ratio",
		Separation: "each event is separable from those who outlive it",
		Prediction: "the hazard, relative to a row whose features are all 0", Scores: Concordance,
	}
}

// Fit implements [JointLoss]. It copies the rows, in the order in which they join the risk sets.
func (Cox) Fit(d Data) (Fit, error) {
	if len(d.Time) != len(d.Target) {
		return nil, errors.New("the cox loss needs a time for each row")
	}
	f := &coxFit{weight: d.Weight}
	f.order, f.times = sortByTime(d)
	f.matrix, f.offset, f.weights = matrix.PickRows(d.Matrix, f.order), f.sorted(d.Offset), f.sorted(d.Weights)
	if dense, ok := f.matrix.(*matrix.Dense); ok {
		centreStrata(dense, f.times)
	}
	return f, nil
}

// coxFit has its rows by stratum, and within each from the latest time to the earliest, so that the risk set only grows.
type coxFit struct {
	matrix          matrix.Matrix
	offset, weights []float64
	weight          float64
	// order has each row's place in the data.
	order []int32
	times []eventTime
}

// eventTime is the rows that join the risk set at one time: [from, events) were censored then or later,
// and [events, to) are the events tied there. Only a stratum's last may have no event.
type eventTime struct {
	from, events, to int
	// opens reports that it is the first of its stratum.
	opens bool
}

// sameTime is the relative difference within which two times are one, computed in two ways. It is that of R's survival package.
const sameTime = 1.5e-8

func sortByTime(d Data) (order []int32, times []eventTime) {
	type key struct {
		time         float64
		stratum, row int32
	}
	keys := make([]key, len(d.Time))
	for i, time := range d.Time {
		keys[i] = key{time: time, row: int32(i)}
		if d.Strata != nil {
			keys[i].stratum = d.Strata[i]
		}
	}
	slices.SortFunc(keys, func(a, b key) int {
		switch {
		case a.stratum != b.stratum:
			return cmp.Compare(a.stratum, b.stratum)
		case a.time != b.time:
			return cmp.Compare(b.time, a.time)
		}
		return cmp.Compare(a.row, b.row)
	})
	order = make([]int32, 0, len(keys))
	next := eventTime{opens: true}
	for len(keys) > 0 {
		first, tied := keys[0], 1
		for tied < len(keys) && keys[tied].stratum == first.stratum && first.time-keys[tied].time <= sameTime*math.Abs(first.time) {
			tied++
		}
		for _, event := range [...]float64{0, 1} {
			next.events = len(order)
			for _, k := range keys[:tied] {
				if d.Target[k.row] == event {
					order = append(order, k.row)
				}
			}
		}
		keys, next.to = keys[tied:], len(order)
		closes := len(keys) == 0 || keys[0].stratum != first.stratum
		if closes || next.to > next.events {
			times = append(times, next)
			next = eventTime{from: next.to, opens: closes}
		}
	}
	return order, times
}

// centreStrata takes a typical row from each stratum. That changes no risk, but keeps the digits of columns that
// lie far from 0. The median of a few rows is not moved by a far-out cell, and makes a constant column exactly 0.
func centreStrata(a *matrix.Dense, times []eventTime) {
	const sampled = 15
	centre, cells := make([]float64, a.Cols), make([]float64, 0, sampled)
	from := 0
	for g, t := range times {
		if g+1 < len(times) && !times[g+1].opens {
			continue
		}
		count := min(sampled, t.to-from)
		for j := range centre {
			cells = cells[:0]
			for k := range count {
				cells = append(cells, a.At(from+k*(t.to-from)/count, j))
			}
			slices.Sort(cells)
			centre[j] = cells[count/2]
		}
		for ; from < t.to; from++ {
			floats.Sub(a.Row(from), centre)
		}
	}
}

// sorted returns values, which are in the data's order or nil, in the fit's.
func (f *coxFit) sorted(values []float64) []float64 {
	if values == nil {
		return nil
	}
	sorted := make([]float64, len(f.order))
	for k, i := range f.order {
		sorted[k] = values[i]
	}
	return sorted
}

func (f *coxFit) Size() int {
	_, n := f.matrix.Dims()
	return n
}

func (f *coxFit) Reweighted(weights []float64, weight float64) Fit {
	other := *f
	other.weights, other.weight = f.sorted(weights), weight
	return &other
}

func (f *coxFit) Mapped(columns func(matrix.Matrix) matrix.Matrix) Fit {
	other := *f
	other.matrix = columns(f.matrix)
	return &other
}

func (f *coxFit) AddGramProduct(dst, v []float64) {
	addGramProduct(dst, f.matrix, f.weights, f.weight, v)
}

// Lipschitz gives no constant: one row may carry the hazard of all the events, so any true one is far too large to step by.
func (f *coxFit) Lipschitz() float64 { return math.Inf(1) }

func (f *coxFit) products(x []float64) []float64 {
	products := make([]float64, len(f.order))
	matrix.MulVec(products, f.matrix, x)
	return products
}

// Recede has an event rise if a row at risk gains on it, and else fade if it gains on one.
func (f *coxFit) Recede(direction []float64, tolerance float64) (sum Recession) {
	rates, slack := f.products(direction), make([]float64, len(f.order))
	// Some row at risk surely has a rate of at least above, and some row one of at most below.
	var fastest, above, below float64
	for _, t := range f.times {
		if t.opens {
			fastest, above, below = math.Inf(-1), math.Inf(-1), math.Inf(1)
		}
		for i := t.from; i < t.to; i++ {
			if entry(f.weights, i, 1) > 0 {
				slack[i] = tolerance * matrix.AbsRowDot(f.matrix, i, direction)
				fastest, above, below = max(fastest, rates[i]), max(above, rates[i]-slack[i]), min(below, rates[i]+slack[i])
			}
		}
		for i := t.events; i < t.to; i++ {
			weight, slope := f.weight*entry(f.weights, i, 1), 0.0
			if above > rates[i]+slack[i] {
				slope = weight * (fastest - rates[i])
			}
			sum.add(slope, weight > 0 && below < rates[i]-slack[i])
		}
	}
	return sum
}

func (f *coxFit) Moved(x, step []float64, tolerance float64) (count float64) {
	changes := f.products(step)
	for i, product := range f.products(x) {
		if entry(f.weights, i, 1) > 0 && moves(product, changes[i], tolerance) {
			count++
		}
	}
	return count
}
