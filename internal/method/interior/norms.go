package interior

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// centred is what the two shapes that tie all their rows together have in common.
type centred struct {
	centre []float64
	// proxStep is about the ratio of a slack to its dual at the start.
	proxStep float64
}

func newCentred(centre []float64, rows int) centred {
	if centre == nil {
		centre = make([]float64, rows)
	}
	return centred{centre: centre}
}

// meanLength is that of a block's rows in equilibrated columns.
func meanLength(b *block) (mean float64) {
	for i := range b.value {
		mean += b.rowLength(i) / float64(len(b.value))
	}
	return mean
}

func (f *centred) measureCentre(b *block, m *measures) {
	for i, c := range f.centre {
		m.addLength(c / b.rowLength(i))
	}
}

// tally lets the term's prox turn the multipliers into an exact subgradient, at a point nearby.
func (f *centred) tally(b *block, x, y []float64, t *certificate.Tally) {
	prox, value := b.part.Term.(component.Proximable).Prox, make([]float64, len(y))
	matrix.MulVec(value, b.a, x)
	y = floats.AddScaledTo(make([]float64, len(y)), value, f.proxStep, y)
	point := slices.Clone(y)
	prox(point, f.proxStep)
	if slices.Equal(point, y) {
		// A set has room to spare, so the multipliers have no part to play.
		copy(y, value)
		copy(point, value)
		prox(point, f.proxStep)
	}
	floats.Sub(y, point)
	floats.Scale(1/f.proxStep, y)
	t.AddPair(b.part, point, y)
}

// maxNorm is weight·level, where each row lies within level of its centre. The duals add up to weight.
// The level is not kept: it is what makes the residuals' weighted mean 0.
type maxNorm struct {
	centred
	weight float64
	sides  []side
}

func newMaxNorm(weight float64, centre []float64, rows int) *maxNorm {
	f := &maxNorm{centred: newCentred(centre, rows), weight: weight}
	for i, c := range f.centre {
		f.sides = append(f.sides, side{i, -1, c}, side{i, 1, c})
	}
	return f
}

func (f *maxNorm) size() (pairs int, isSet bool) { return len(f.sides), false }

func (f *maxNorm) measure(b *block, m *measures) {
	f.measureCentre(b, m)
	m.addSlopes(b.a, slices.Repeat([]float64{f.weight / float64(len(b.y))}, len(b.y)))
}

func (f *maxNorm) start(b *block, length, mu float64) {
	farthest := 0.0
	for _, s := range f.sides {
		farthest = max(farthest, s.excess(b.value))
	}
	for k, s := range f.sides {
		b.slack[k] = farthest - s.excess(b.value) + float64(len(f.sides))*mu/f.weight
		b.dual[k] = mu / b.slack[k]
	}
	floats.Scale(f.weight/floats.Sum(b.dual), b.dual)
	f.proxStep, b.coupling = max(farthest, length*meanLength(b))/f.weight, make([]float64, len(b.y))
}

func (f *maxNorm) linearise(b *block) {
	clear(b.y)
	clear(b.weight)
	clear(b.coupling)
	for k, s := range f.sides {
		b.residual[k] = s.excess(b.value) + b.slack[k]
		b.y[s.row] += s.sign * b.dual[k]
		b.weight[s.row] += b.dual[k] / b.slack[k]
		b.coupling[s.row] += s.sign * b.dual[k] / b.slack[k]
	}
	floats.AddConst(-simd.Dot(b.residual, b.dual)/f.weight, b.residual)
	b.couplingWeight = -1 / floats.Sum(b.weight)
}

func (f *maxNorm) respond(b *block, rate []float64, share float64, target []float64) {
	ds := b.change.slack
	for k, s := range f.sides {
		ds[k] = -s.sign*rate[s.row] - share*b.residual[k]
	}
	// The level moves almost with the tightest side, so changes are taken from that side's, and do not cancel.
	floats.AddConst(-ds[floats.MinIdx(b.slack)], ds)
	level := 0.0
	for k, s := range b.slack {
		level -= b.couplingWeight * (target[k] - b.dual[k]*ds[k]) / s
	}
	floats.AddConst(level, ds)
	clear(b.change.y)
	for k, s := range f.sides {
		b.change.dual[k] = (target[k] - b.dual[k]*ds[k]) / b.slack[k]
		b.change.y[s.row] += s.sign * b.change.dual[k]
	}
}

// l1Ball has the pairs of [kinks], whose slopes are ± the dual of one last pair: that of Σ slacks ≤ radius.
type l1Ball struct {
	centred
	radius float64
}

func (f *l1Ball) size() (pairs int, isSet bool) { return 2*len(f.centre) + 1, true }

func (f *l1Ball) measure(b *block, m *measures) {
	f.measureCentre(b, m)
	length := meanLength(b) * float64(len(f.centre))
	m.addLength(f.radius / length)
	m.addViolation(max(0, floats.Norm(f.centre, 1)-f.radius) / length)
}

func (f *l1Ball) start(b *block, length, mu float64) {
	last := len(b.slack) - 1
	length *= meanLength(b)
	b.slack[last] = max(length, f.radius/float64(len(b.slack)))
	b.dual[last] = mu / b.slack[last]
	for i, c := range f.centre {
		centreKink(b, i, b.value[i]-c, b.dual[last], mu)
	}
	f.proxStep, b.coupling = length*length/mu, make([]float64, len(b.y))
}

func (f *l1Ball) linearise(b *block) {
	last := len(b.slack) - 1
	b.residual[last] = floats.Sum(b.slack) - f.radius
	total := b.slack[last] / b.dual[last]
	for i, c := range f.centre {
		half := (b.value[i] - c - b.slack[2*i] + b.slack[2*i+1]) / 2
		b.residual[2*i], b.residual[2*i+1] = -half, half
		right, left := give(b, i)
		b.y[i], b.weight[i] = (b.dual[2*i+1]-b.dual[2*i])/2, 1/(right+left)
		b.coupling[i] = (right - left) * b.weight[i]
		total += 4 * right * left * b.weight[i]
	}
	b.couplingWeight = 1 / total
}

func (f *l1Ball) respond(b *block, rate []float64, share float64, target []float64) {
	last, strains := len(b.slack)-1, b.change.y
	for i := range f.centre {
		strains[i] = strain(b, i, rate[i]+2*share*b.residual[2*i+1], target)
	}
	slope := share*b.residual[last] + simd.Dot(b.coupling, strains)
	for k, z := range b.dual {
		slope += target[k] / z
	}
	slope *= b.couplingWeight
	b.change.dual[last] = slope
	for i, e := range strains {
		right, left := give(b, i)
		b.change.dual[2*i], b.change.dual[2*i+1] = (2*left*slope-e)*b.weight[i], (2*right*slope+e)*b.weight[i]
		b.change.y[i] = e*b.weight[i] + b.coupling[i]*slope
	}
	followDuals(b, target)
}
