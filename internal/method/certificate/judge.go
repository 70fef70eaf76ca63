package certificate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Verdict is what a proposal was found to prove.
type Verdict struct {
	// Residual is the backward error of the optimality conditions, and ConstraintResidual the largest
	// relative distance to a set. Both are infinite where something overflowed.
	Residual, ConstraintResidual float64
	// Stationarity and Gap are the two parts of Residual: the error in the sum of the subgradients, and
	// the distance from X to the points at which those are subgradients.
	Stationarity, Gap float64
	// Imbalance is the sum of the subgradients in each variable, and Size that of its parts, both in the frame.
	Imbalance, Size []float64
	// Infeasible reports that the sets' multipliers prove that the sets have no common point.
	Infeasible bool
	// Ray, unless nil, is a direction along which the objective falls for ever, from any feasible point.
	// Fades reports that it falls towards a floor, as with separable classes, and not without end.
	Ray   []float64
	Fades bool

	proposal *Proposal
}

// Judge reads the sum of all owners' tallies, which it leaves as it is. coordinates is nil, or has the
// coordinator's function of each single variable. Those need no multipliers: each gets its best subgradient.
func (t *Tally) Judge(coordinates []capability.Coordinate) Verdict {
	p := t.proposal
	v := Verdict{proposal: p, Gap: t.head[worstGap], ConstraintResidual: t.head[worstViolation], Infeasible: t.separates(coordinates)}
	total := balance{slices.Clone(t.functions.sum), slices.Clone(t.functions.size)}
	floats.Add(total.sum, t.sets.sum)
	floats.Add(total.size, t.sets.size)
	// own has the sizes that the derivatives along the directions still lack.
	own := t.floors(total.size, coordinates)
	if own == nil {
		// No function has a slope, so multipliers of 0 will do.
		total, own = newBalance(len(p.X)), make([]float64, len(p.X))
	}
	floats.Add(total.size, own)
	floors := slices.Clone(own)
	reach := t.variables().size
	// In the frame, whatever is left on the pivot is taken off the other variables. So the pivot comes first.
	settle := func(j int) float64 {
		if coordinates == nil {
			return 0
		}
		e := entry{coordinates[j], p.X[j], reach[j]}
		size := total.settle(j, e)
		v.ConstraintResidual = max(v.ConstraintResidual, distance(e.value, e.size, e.feasible()))
		own[j] += size
		return size
	}
	p.spread(total.size, settle(p.Frame.Pivot))
	p.Frame.PullGradient(total.sum)
	for j := range p.X {
		if j != p.Frame.Pivot {
			settle(j)
		}
		v.Stationarity = max(v.Stationarity, relative(total.sum[j], total.size[j]))
	}
	v.Imbalance, v.Size = total.sum, total.size
	simd.Axpy(own, cancelledShare, total.size)
	for k, direction := range t.variables().rates {
		slope := simd.Dot(total.sum, p.Frame.Centred(direction.value))
		v.Stationarity = max(v.Stationarity, relative(slope, t.along[k][slopeSize]+simd.Dot(own, direction.size)))
		// A fall that would pass for stationary is no fall.
		along := ray(slices.Clone(t.along[k]))
		along[finalSize] += levelRate / clearRate * simd.Dot(floors, direction.size)
		v.tryRay(along, direction, coordinates)
	}
	// Towards a minimum the steps shrink quadratically. Where none is attained, each moves some margin by about 1.
	v.Stationarity = max(v.Stationarity, t.head[worstMove]*t.head[worstMove])
	if v.Ray != nil {
		v.Stationarity = max(v.Stationarity, 1)
	}
	v.Residual, v.ConstraintResidual = orInfinite(max(v.Stationarity, v.Gap)), orInfinite(v.ConstraintResidual)
	return v
}

// settle adds to entry j the subgradient of e that leaves it least, and returns that subgradient's size.
func (b balance) settle(j int, e entry) float64 {
	slope, size, normal := e.subgradient(e.feasible(), -b.sum[j])
	size += math.Abs(normal)
	b.sum[j] += slope + normal
	b.size[j] += size
	return size
}

func (v *Verdict) tryRay(r ray, direction image, coordinates []capability.Coordinate) {
	if coordinates != nil {
		r.addEntries(func(j int) capability.Coordinate { return coordinates[j] }, direction)
	}
	if v.Ray == nil && (r.falls() || r.fades()) {
		v.Ray, v.Fades = slices.Clone(direction.value), !r.falls()
	}
}

func orInfinite(residual float64) float64 {
	if math.IsNaN(residual) {
		return math.Inf(1)
	}
	return residual
}

// floors returns a least size for each column on which a set acts, since its multipliers may all vanish.
// The typical size is a geometric mean, which one vast cost does not spoil. It is nil if no function has a size.
func (t *Tally) floors(size []float64, coordinates []capability.Coordinate) []float64 {
	p, logs, count := t.proposal, 0.0, 0.0
	for j, function := range t.functions.size {
		own := 0.0
		if coordinates != nil {
			_, own = entry{coordinates[j], p.X[j], t.variables().size[j]}.smoothSlope()
			own += coordinates[j].Abs
		}
		if function+own != 0 {
			logs, count = logs+math.Log((size[j]+own)/p.unit(j)), count+1
		}
	}
	if count == 0 {
		return nil
	}
	floors, typical := make([]float64, len(size)), math.Exp(logs/count)
	for j, normal := range t.sets.size {
		linearOnBounds := coordinates != nil && t.functions.size[j] == 0 && entry{Coordinate: coordinates[j]}.bounded() &&
			coordinates[j].Abs+coordinates[j].Square == 0
		// A column of data has sizes of its own, and a far-out cell may have spoilt its unit.
		hasData := t.head[fits] > 0 && t.functions.size[j] > 0
		if (normal > 0 || linearOnBounds) && !hasData {
			floors[j] = floorShare * typical * p.unit(j)
		}
	}
	return floors
}

// Stationarity is the residual of a point with no multipliers and no directions, from the gradient of the
// smooth terms and the size of its parts. coordinates is as in [Tally.Judge].
func Stationarity(x, gradient, size []float64, coordinates []capability.Coordinate) float64 {
	total, worst := balance{slices.Clone(gradient), slices.Clone(size)}, 0.0
	for j, value := range x {
		if coordinates != nil {
			total.settle(j, entry{coordinates[j], value, math.Abs(value)})
		}
		worst = max(worst, relative(total.sum[j], total.size[j]))
	}
	return orInfinite(worst)
}
