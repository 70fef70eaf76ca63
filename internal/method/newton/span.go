package newton

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// opSpan takes a point and k directions, and totals the losses' value, k slopes and k × k curvatures along
// those. Each row is multiplied by the directions before it is squared, which keeps digits that a Hessian loses.
const opSpan = Prefix + ".span"

// span is the answer to an opSpan. Its Hessian is full.
type span struct {
	value             float64
	gradient, hessian []float64
}

func (m *Method) askSpan(ctx context.Context, x []float64, directions [][]float64) (span, error) {
	k := len(directions)
	total := make([]float64, 1+k+matrix.Triangle(k))
	err := m.sum(ctx, round.Call{Op: opSpan, Args: slices.Concat(x, slices.Concat(directions...))}, total)
	return span{total[0], total[1 : 1+k], matrix.Unpacked(total[1+k:], k)}, err
}

func (s *site) serveSpan(ctx context.Context, args, part []float64) error {
	k := len(args)/s.n - 1
	if k < 1 || k > s.n || len(args)%s.n != 0 || len(part) != 1+k+matrix.Triangle(k) {
		return round.ErrMalformed
	}
	sums := make([]float64, 1+k+k*k)
	x, directions := args[:s.n], slices.Collect(slices.Chunk(args[s.n:], s.n))
	if s.model != nil {
		s.model.addSpan(ctx, sums, x, directions)
	}
	for _, rows := range s.losses {
		rows.addSpan(ctx, sums, x, directions)
	}
	floats.Add(part[:1+k], sums[:1+k])
	matrix.AddPacked(part[1+k:], sums[1+k:], k)
	return ctx.Err()
}

func (r *lossRows) addSpan(ctx context.Context, sums, x []float64, directions [][]float64) {
	k := len(directions)
	matrix.SumGramBlocks(sums, r.Matrix, x, func(partial []float64, block matrix.Block) {
		if ctx.Err() != nil {
			return
		}
		height := block.To - block.From
		turned := &matrix.Dense{Rows: height, Cols: k, Data: make([]float64, height*k)}
		for c, direction := range directions {
			r.Matrix.MulRows(block.Slope, block.From, direction)
			for i, margin := range block.Slope {
				turned.Data[i*k+c] = margin
			}
		}
		partial[0] += r.Evaluate(block.From, block.Slope, block.Curve, block.Margin)
		turned.AddRows(partial[1:1+k], 0, block.Slope)
		turned.AddGram(partial[1+k:], 0, block.Curve, nil)
	})
}

// combine returns Σ weights[i]·vectors[i].
func combine(weights []float64, vectors [][]float64) []float64 {
	sum := make([]float64, len(vectors[0]))
	for i, weight := range weights {
		if weight != 0 {
			simd.Axpy(sum, weight, vectors[i])
		}
	}
	return sum
}
