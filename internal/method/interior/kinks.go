package interior

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// kinks is a function of each row with two straight tails, which meet in a kink or, as Huber's, in a parabola.
// Row i has the pairs 2i and 2i + 1. Their slacks say how far its value lies along the right and the left tail,
// and their duals how far its multiplier is from those tails' slopes.
type kinks struct {
	tails []datafit.Tails
	// loss has all the part's rows, and is nil for the entries of a norm.
	loss *datafit.Rows
}

func newKinks(entries []capability.Coordinate) *kinks {
	f := new(kinks)
	for _, c := range entries {
		f.tails = append(f.tails, datafit.Tails{Left: -c.Abs, Right: c.Abs, Lower: c.Kink, Upper: c.Kink})
	}
	return f
}

// compliance is the inverse of the curvature between the tails.
func compliance(t datafit.Tails) float64 { return (t.Upper - t.Lower) / (t.Right - t.Left) }

func (f *kinks) size() (pairs int, isSet bool) { return 2 * len(f.tails), false }

func (f *kinks) measure(b *block, m *measures) {
	for i, t := range f.tails {
		m.addLength(t.Upper / b.rowLength(i))
		b.y[i] = max(-t.Left, t.Right)
	}
	m.addSlopes(b.a, b.y)
}

func (f *kinks) start(b *block, _, mu float64) {
	for i, t := range f.tails {
		centreKink(b, i, b.value[i]-(t.Lower+t.Upper)/2, (t.Right-t.Left)/2, mu)
		b.y[i] = (t.Left + t.Right + b.dual[2*i+1] - b.dual[2*i]) / 2
	}
}

// centreKink puts the pairs of row i on the central path: their slacks differ by distance, their duals have
// the given mean, and both products are mu.
func centreKink(b *block, i int, distance, meanDual, mu float64) {
	lean := meanDual * math.Abs(distance)
	short := (mu + mu*mu/(math.Hypot(mu, lean)+lean)) / (2 * meanDual)
	right, left := short+max(distance, 0), short+max(-distance, 0)
	b.slack[2*i], b.slack[2*i+1], b.dual[2*i], b.dual[2*i+1] = right, left, mu/right, mu/left
}

// give returns how far each slack of row i yields to a change of its dual.
func give(b *block, i int) (right, left float64) {
	return b.slack[2*i] / b.dual[2*i], b.slack[2*i+1] / b.dual[2*i+1]
}

// linearise keeps the multipliers as the steps have left them. A far-out row may need one that is far
// nearer 0 than the difference of its duals could be.
func (f *kinks) linearise(b *block) {
	for i, t := range f.tails {
		bend := t.Lower + compliance(t)*(b.y[i]-t.Left)
		b.residual[2*i+1] = b.value[i] - bend - b.slack[2*i] + b.slack[2*i+1]
		right, left := give(b, i)
		b.weight[i] = 1 / (right + left + compliance(t) + b.leastGive(i))
	}
}

// strain is the change of row i's value that its multiplier must answer.
func strain(b *block, i int, rate float64, target []float64) float64 {
	return rate - target[2*i]/b.dual[2*i] + target[2*i+1]/b.dual[2*i+1]
}

func (f *kinks) respond(b *block, rate []float64, share float64, target []float64) {
	for i := range f.tails {
		dy := b.weight[i] * strain(b, i, rate[i]+share*b.residual[2*i+1], target)
		b.change.y[i], b.change.dual[2*i], b.change.dual[2*i+1] = dy, -dy, dy
	}
	followDuals(b, target)
}

// followDuals sets the change of the slacks from that of the duals.
func followDuals(b *block, target []float64) {
	for k, s := range b.slack {
		b.change.slack[k] = (target[k] - s*b.change.dual[k]) / b.dual[k]
	}
}

func (f *kinks) tally(b *block, _, y []float64, t *certificate.Tally) {
	if f.loss != nil {
		all := make([]float64, b.among)
		for k, i := range b.index {
			all[i] = y[k]
		}
		t.AddLoss(*f.loss, all)
		return
	}
	entries := make([]capability.Coordinate, len(f.tails))
	for i, tails := range f.tails {
		entries[i] = capability.Free()
		entries[i].Abs, entries[i].Kink = tails.Right, tails.Lower
	}
	t.AddCoordinates(certificate.MapOfRows(b.a), entries, y)
}
