package datafit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Multinomial is the loss log Σₖ exp zₖ − z_b. The first level is the reference, whose margin is 0.
type Multinomial struct{}

var multinomialKind = plainKind(Multinomial{}, "log Σ exp z(level) − z(b), with z = 0 at the first level")

// Name implements [Loss].
func (Multinomial) Name() string { return "multinomial" }

// Traits implements [Loss]. The curvature is Böhning's (1992) bound.
func (Multinomial) Traits() Traits {
	return Traits{
		Target: Level, Shape: Joint, Curvature: 0.5, Separation: "some levels are separable from the others",
		Dispersion: Fixed, Ratio: "odds ratio", Prediction: "the likeliest level, and the probability of each", Scores: Accuracy | LogLoss,
	}
}

// Fit implements [JointLoss].
func (Multinomial) Fit(d Data) (Fit, error) {
	if d.Offset != nil {
		return nil, errors.New("the multinomial loss takes no offset, since a row has a margin for each level")
	}
	if i := slices.IndexFunc(d.Target, func(b float64) bool { return b > float64(d.Margins) }); i >= 0 {
		return nil, fmt.Errorf("the target of row %d is none of the %d levels", i+1, d.Margins+1)
	}
	_, width := d.Matrix.Dims()
	return &multinomialFit{Data: d, width: width}, nil
}

type multinomialFit struct {
	Data
	width int
}

// levelBlock has a run of entries for each level, the reference first, with one entry for each row of a block.
type levelBlock struct {
	from, rows int
	// chance holds margins until softmax makes probabilities of them.
	chance, slope, rate []float64
	value, weight       []float64
}

var levelBlocks = sync.Pool{New: func() any { return new(levelBlock) }}

func (b *levelBlock) of(all []float64, level int) []float64 {
	return all[level*b.rows : (level+1)*b.rows]
}

// block returns the workspace of some rows, which goes back to levelBlocks.
func (f *multinomialFit) block(from, to int) *levelBlock {
	b := levelBlocks.Get().(*levelBlock)
	b.from, b.rows = from, to-from
	resize((f.Margins+1)*b.rows, &b.chance, &b.slope, &b.rate)
	resize(b.rows, &b.value, &b.weight)
	for i := range b.weight {
		b.weight[i] = f.Weight * entry(f.Weights, from+i, 1)
	}
	return b
}

func resize(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = slices.Grow((*v)[:0], n)[:n]
	}
}

// variables returns the entries of x that belong to a level other than the reference, or none if x is empty.
func (f *multinomialFit) variables(x []float64, level int) []float64 {
	if len(x) == 0 {
		return nil
	}
	return x[(level-1)*f.width : level*f.width]
}

// multiply fills dst with the block's products with x.
func (f *multinomialFit) multiply(dst []float64, b *levelBlock, x []float64) {
	clear(b.of(dst, 0))
	for level := 1; level <= f.Margins; level++ {
		f.Matrix.MulRows(b.of(dst, level), b.from, f.variables(x, level))
	}
}

// softmax turns the block's margins into probabilities, fills its weighted slopes and unweighted values, and returns the weighted sum.
func (f *multinomialFit) softmax(b *levelBlock) float64 {
	for i := range b.rows {
		top := 0.0
		for k := i; k < len(b.chance); k += b.rows {
			top = max(top, b.chance[k])
		}
		for k := i; k < len(b.chance); k += b.rows {
			b.chance[k] -= top
		}
		b.value[i] = -b.chance[int(f.Target[b.from+i])*b.rows+i]
	}
	simd.Exp(b.chance)
	for i, weight := range b.weight {
		// Summing the other levels apart keeps the digits of a row that is nearly certain.
		own, others := int(f.Target[b.from+i])*b.rows+i, 0.0
		for k := i; k < len(b.chance); k += b.rows {
			if k != own {
				others += b.chance[k]
			}
		}
		total := others + b.chance[own]
		b.value[i] += math.Log1p(others + (b.chance[own] - 1))
		for k := i; k < len(b.chance); k += b.rows {
			b.chance[k] /= total
			b.slope[k] = weight * b.chance[k]
		}
		b.slope[own] = -weight * others / total
	}
	return simd.Dot(b.value, b.weight)
}

// sum adds to dst what visit adds for each block of rows, whose margins at x are ready.
func (f *multinomialFit) sum(dst, x []float64, visit func(partial []float64, b *levelBlock, scratch []float64)) {
	matrix.SumGramBlocks(dst, f.Matrix, f.variables(x, 1), func(partial []float64, rows matrix.Block) {
		b := f.block(rows.From, rows.To)
		clear(b.of(b.chance, 0))
		copy(b.of(b.chance, 1), rows.Margin)
		for level := 2; level <= f.Margins; level++ {
			f.Matrix.MulRows(b.of(b.chance, level), b.from, f.variables(x, level))
		}
		visit(partial, b, rows.Curve)
		levelBlocks.Put(b)
	})
}

func (f *multinomialFit) Size() int { return f.Margins * f.width }

func (f *multinomialFit) Expand(x []float64, e Expansion) float64 {
	var sums vectorSums
	f.sum(sums.start(e), x, func(partial []float64, b *levelBlock, curve []float64) {
		partial[0] += f.softmax(b)
		all := sums.view(partial)
		for level := 1; level <= f.Margins; level++ {
			for i, p := range b.of(b.chance, level) {
				curve[i] = b.weight[i] * p * (1 - p)
			}
			own := Expansion{Gradient: f.variables(all.Gradient, level), Size: f.variables(all.Size, level), Diagonal: f.variables(all.Diagonal, level)}
			own.addBlock(f.Matrix, b.from, b.of(b.slope, level), curve)
		}
	})
	if e.Hessian != nil {
		f.addHessian(e.Hessian, x)
	}
	return sums.finish()
}

// addHessian uses that diag(p) − ppᵀ is the sum over pairs of levels of pₖpₗ(eₖ − eₗ)(eₖ − eₗ)ᵀ, in which nothing cancels.
func (f *multinomialFit) addHessian(dst, x []float64) {
	square, n := f.width*f.width, f.Size()
	pair := func(grams []float64, k, l int) []float64 { return grams[(l*(l-1)/2+k)*square:][:square] }
	grams := make([]float64, f.Margins*(f.Margins+1)/2*square)
	f.sum(grams, x, func(partial []float64, b *levelBlock, curve []float64) {
		f.softmax(b)
		for l := 1; l <= f.Margins; l++ {
			for k := range l {
				floats.Mul(floats.MulTo(curve, b.of(b.chance, k), b.of(b.chance, l)), b.weight)
				f.Matrix.AddGram(pair(partial, k, l), b.from, curve, nil)
			}
		}
	})
	for l := 1; l <= f.Margins; l++ {
		for k := range l {
			gram := pair(grams, k, l)
			simd.Symmetrise(gram, f.width)
			for j := range f.width {
				row := gram[j*f.width : (j+1)*f.width]
				floats.Add(f.variables(dst[((l-1)*f.width+j)*n:], l)[j:], row[j:])
				if k > 0 {
					floats.Add(f.variables(dst[((k-1)*f.width+j)*n:], k)[j:], row[j:])
					floats.Sub(f.variables(dst[((k-1)*f.width+j)*n:], l), row)
				}
			}
		}
	}
}

func (f *multinomialFit) AtProducts(slope, products []float64) (value float64) {
	rows := len(f.Target)
	for from := 0; from < rows; from += chunkRows {
		b := f.block(from, min(from+chunkRows, rows))
		clear(b.of(b.chance, 0))
		for level := 1; level <= f.Margins; level++ {
			copy(b.of(b.chance, level), products[(level-1)*rows+from:])
		}
		value += f.softmax(b)
		for level := 1; slope != nil && level <= f.Margins; level++ {
			copy(slope[(level-1)*rows+from:], b.of(b.slope, level))
		}
		levelBlocks.Put(b)
	}
	return value
}

func (f *multinomialFit) AddHessianProduct(dst, x, v []float64) {
	f.sum(dst, x, func(partial []float64, b *levelBlock, meanRate []float64) {
		f.softmax(b)
		f.multiply(b.rate, b, v)
		clear(meanRate)
		for k, rate := range b.rate {
			meanRate[k%b.rows] += b.chance[k] * rate
		}
		for level := 1; level <= f.Margins; level++ {
			rate := b.of(b.rate, level)
			for i, p := range b.of(b.chance, level) {
				rate[i] = b.weight[i] * p * (rate[i] - meanRate[i])
			}
			f.Matrix.AddRows(f.variables(partial, level), b.from, rate)
		}
	})
}
