package datafit

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Rows is the function Weight·Σᵢ Weights[i]·Loss(aᵢᵀx + Offset[i], Target[i]), and the one evaluator of rows.
// Its methods take and give the plain products aᵢᵀx, so their callers need not know of weights and offsets.
type Rows struct {
	Loss   RowLoss
	Matrix matrix.Matrix
	Target []float64
	Weight float64
	// These are as in [Data].
	Weights, Offset, Trials []float64
}

// WeightOf returns the factor on row i's loss.
func (r *Rows) WeightOf(i int) float64 { return r.Weight * entry(r.Weights, i, 1) }

// Margin returns the margin of row i, given its product.
func (r *Rows) Margin(i int, product float64) float64 { return product + entry(r.Offset, i, 0) }

// chunkRows is how many weighted or shifted rows are evaluated at a time.
const chunkRows = 256

type chunk struct{ margin, value [chunkRows]float64 }

var chunks = sync.Pool{New: func() any { return new(chunk) }}

// Evaluate returns the value of the rows that begin at from and have these products.
// It fills slope and curve, unless nil, with each row's first and second derivative.
func (r *Rows) Evaluate(from int, slope, curve, products []float64) float64 {
	count := len(products)
	slope, curve = section(slope, 0, count), section(curve, 0, count)
	var sum float64
	if r.Weights == nil && r.Offset == nil {
		sum = r.Loss.Evaluate(nil, slope, curve, products, r.Target[from:from+count])
	} else {
		c := chunks.Get().(*chunk)
		for k := 0; k < count; k += chunkRows {
			end := min(k+chunkRows, count)
			sum += r.evaluateChunk(c, from+k, section(slope, k, end), section(curve, k, end), products[k:end])
		}
		chunks.Put(c)
	}
	floats.Scale(r.Weight, slope)
	floats.Scale(r.Weight, curve)
	return r.Weight * sum
}

func (r *Rows) evaluateChunk(c *chunk, from int, slope, curve, z []float64) float64 {
	to := from + len(z)
	if r.Offset != nil {
		z = floats.AddTo(c.margin[:len(z)], z, r.Offset[from:to])
	}
	if r.Weights == nil {
		return r.Loss.Evaluate(nil, slope, curve, z, r.Target[from:to])
	}
	value, weights := c.value[:len(z)], r.Weights[from:to]
	r.Loss.Evaluate(value, slope, curve, z, r.Target[from:to])
	floats.Mul(slope, weights[:len(slope)])
	floats.Mul(curve, weights[:len(curve)])
	return simd.Dot(value, weights)
}

// Slope returns row i's derivative.
func (r *Rows) Slope(i int, product float64) float64 {
	return r.WeightOf(i) * r.Loss.Slope(r.Margin(i, product), r.Target[i])
}

// Prox returns the t that minimises step times row i's function of its product t, plus ½(t − product)².
func (r *Rows) Prox(i int, product, step float64) float64 {
	step *= r.WeightOf(i)
	if step == 0 {
		return product
	}
	offset := entry(r.Offset, i, 0)
	return r.Loss.Prox(product+offset, r.Target[i], step) - offset
}

// Tails returns those of row i's function of its product. A row of weight 0 is flat.
func (r *Rows) Tails(i int) Tails {
	weight := r.WeightOf(i)
	if weight == 0 {
		return Tails{}
	}
	t, offset := r.Loss.Tails(r.Target[i]), entry(r.Offset, i, 0)
	return Tails{Left: weight * t.Left, Right: weight * t.Right, Lower: t.Lower - offset, Upper: t.Upper - offset}
}

// Slice returns rows [from, to), sharing storage.
func (r *Rows) Slice(from, to int) Rows {
	return Rows{
		Loss: r.Loss, Matrix: r.Matrix.Slice(from, to), Target: r.Target[from:to], Weight: r.Weight,
		Weights: section(r.Weights, from, to), Offset: section(r.Offset, from, to), Trials: section(r.Trials, from, to),
	}
}

// Whitened returns the same function of a [Quadratic] loss with no Weights and no Offset. Weights cost a copy of the rows.
func (r *Rows) Whitened() Rows {
	plain := Rows{Loss: r.Loss, Matrix: r.Matrix, Target: r.Target, Weight: r.Weight}
	if r.Offset != nil {
		plain.Target = floats.SubTo(make([]float64, len(r.Target)), r.Target, r.Offset)
	}
	if r.Weights != nil {
		roots := squareRoots(r.Weights)
		plain.Matrix = r.RootWeighted()
		plain.Target = floats.MulTo(roots, roots, plain.Target)
	}
	return plain
}

// RootWeighted returns the matrix with each row times the root of its entry in Weights.
func (r *Rows) RootWeighted() matrix.Matrix { return rootWeighted(r.Matrix, r.Weights) }

func rootWeighted(a matrix.Matrix, weights []float64) matrix.Matrix {
	if weights == nil {
		return a
	}
	return matrix.ScaledRows(a, squareRoots(weights))
}

func squareRoots(values []float64) []float64 {
	roots := slices.Clone(values)
	for i, v := range roots {
		roots[i] = math.Sqrt(v)
	}
	return roots
}

// AddGramProduct implements [Fit].
func (r *Rows) AddGramProduct(dst, v []float64) {
	addGramProduct(dst, r.Matrix, r.Weights, r.Weight, v)
}

func addGramProduct(dst []float64, a matrix.Matrix, weights []float64, weight float64, v []float64) {
	matrix.SumBlocks(dst, a, v, func(partial []float64, b matrix.Block) {
		for k := range b.Margin {
			b.Margin[k] *= weight * entry(weights, b.From+k, 1)
		}
		a.AddRows(partial, b.From, b.Margin)
	})
}
