package workingset

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	// spareProbes more random vectors than rows keep the recovery of the Hessian well conditioned.
	spareProbes = 8
	// maxProbed bounds the entries of the random vectors, and productEntries those of one round's products.
	maxProbed, productEntries = 1 << 25, 1 << 20
)

// nystrom is the Nyström approximation (Tropp, Yurtsever, Udell and Cevher, 2017) of the Hessian of few rows
// on many variables. Its rank is at most the number of rows, so its
// products Y with that many random vectors Ω give all of it, as Yᵀ(YΩᵀ)⁻¹Y.
type nystrom struct {
	factor lowRank
	probes []float64
}

func (*nystrom) inStep() bool { return false }

func (s *nystrom) load(ctx context.Context, d *descent) error {
	k, b := len(d.metric), &s.factor
	rank := min(d.rows()+spareProbes, k)
	b.reset(d.metric, 1, rank)
	s.probes = zeros(s.probes, rank*k)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range s.probes {
		s.probes[i] = random.NormFloat64() / math.Sqrt(d.metric[i%k])
	}
	for from, batch := 0, max(1, productEntries/k); from < rank; from += batch {
		to := min(from+batch, rank)
		q := productsRound{k: k}
		for i := from; i < to; i++ {
			q.vectors = append(q.vectors, d.frame.Uncentred(s.probes[i*k:(i+1)*k])...)
		}
		if err := d.link.Sum(ctx, opProducts, q.args, q.totals); err != nil {
			return err
		}
		copy(b.vectors[from*k:], q.products)
	}
	for i := range rank {
		d.frame.PullGradient(b.row(i))
	}
	s.whiten(rank, d.metric)
	return nil
}

// whiten turns the products Y into L⁻¹Y, where LLᵀ = YΩᵀ. That matrix is singular, so the Hessian
// first gains a multiple of the metric just above its rounding, which the asymmetry shows.
func (s *nystrom) whiten(rank int, metric []float64) {
	k, b, core := len(metric), &s.factor, make([]float64, rank*rank)
	for i := range rank {
		simd.MulRows(core[i*rank:(i+1)*rank], s.probes, k, b.row(i))
	}
	noise := 0.0
	for i := range rank {
		for c := range i {
			noise = max(noise, math.Abs(core[i*rank+c]-core[c*rank+i]))
		}
	}
	shift, shifted, row := 1e-14+10*noise*float64(rank)/float64(k), make([]float64, k), make([]float64, rank)
	for i := range rank {
		floats.Scale(shift, floats.MulTo(shifted, metric, s.probes[i*k:(i+1)*k]))
		floats.Add(b.row(i), shifted)
		simd.MulRows(row[i:], s.probes[i*k:], k, shifted)
		floats.Add(core[i*rank+i:(i+1)*rank], row[i:])
	}
	simd.Cholesky(core, rank)
	for i := range rank {
		simd.AddRows(b.row(i), b.vectors[:rank*k], k, floats.ScaleTo(row[:i], -1, core[i*rank:i*rank+i]))
		floats.Scale(1/core[i*rank+i], b.row(i))
		b.weights = append(b.weights, 1)
	}
}

func (s *nystrom) minimise(d *descent) float64 {
	// A variable's step is a difference of slopes over its diagonal entry, which must leave it some digits.
	const leastDiagonal = 1e-7
	b := &s.factor
	for j, c := range d.coordinates {
		if b.diagonal[j] = d.damping.above(1e-16) * d.metric[j]; c.Square == 0 {
			b.diagonal[j] = d.damping.above(leastDiagonal) * d.metric[j]
		}
	}
	b.minimise(d.trial.x, &d.here, d.coordinates, true)
	return d.measureMove(b)
}
