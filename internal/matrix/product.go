package matrix

import (
	"sync"

	"github.com/ringsolve/ringsolve/internal/parallel"
)

// MaxBlockRows is the most that [BlockRows] returns.
const MaxBlockRows = 256

// BlockRows returns how many rows of a stay in the cache between two passes over them.
func BlockRows(a Matrix) int {
	const cachedEntries, fewest = 1 << 15, 4
	rows, _ := a.Dims()
	perRow := 1 + a.Stored()/max(1, rows)
	return min(MaxBlockRows, max(fewest, cachedEntries/perRow/fewest*fewest))
}

// product carries the arguments of a parallel product. A closure would be allocated on each call.
type product struct {
	a        Matrix
	dst, src []float64
	mul      func(from, to int)
	addTrans func(partial []float64, from, to int)
}

var products = sync.Pool{New: func() any {
	p := new(product)
	p.mul = func(from, to int) { p.a.MulRows(p.dst[from:to], from, p.src) }
	p.addTrans = func(partial []float64, from, to int) { p.a.AddRows(partial, from, p.src[from:to]) }
	return p
}}

func (p *product) release() {
	p.a, p.dst, p.src = nil, nil, nil
	products.Put(p)
}

// MulVec sets dst to Ax, on all cores.
func MulVec(dst []float64, a Matrix, x []float64) {
	p := products.Get().(*product)
	p.a, p.dst, p.src = a, dst, x
	parallel.For(len(dst), a.Stored(), p.mul)
	p.release()
}

// AddMulTrans adds Aᵀy to dst, on all cores.
func AddMulTrans(dst []float64, a Matrix, y []float64) {
	p := products.Get().(*product)
	p.a, p.src = a, y
	parallel.Sum(dst, len(y), a.Stored(), p.addTrans)
	p.release()
}

// GramWork estimates the work of AᵀA for package parallel, in the multiply-adds of a plain pass.
func GramWork(a Matrix) int {
	rows, _ := a.Dims()
	return a.Stored() * (1 + a.Stored()/max(1, rows)/16)
}

// Gram returns Σᵢ weights[i]·(aᵢ − centre)(aᵢ − centre)ᵀ as a full row-major square, on all cores.
// Nil weights are ones, and a nil centre is 0.
func Gram(a Matrix, weights, centre []float64) []float64 {
	rows, n := a.Dims()
	if weights == nil {
		weights = make([]float64, rows)
		for i := range weights {
			weights[i] = 1
		}
	}
	gram := make([]float64, n*n)
	parallel.Sum(gram, rows, GramWork(a), func(partial []float64, from, to int) {
		a.AddGram(partial, from, weights[from:to], centre)
	})
	for i := range n {
		for j := range i {
			gram[i*n+j] = gram[j*n+i]
		}
	}
	return gram
}

// RowGram sets the upper triangle of the row-major square dst to AAᵀ. Scratch is as long as a row.
func RowGram(dst []float64, a Matrix, scratch []float64) {
	m, _ := a.Dims()
	clear(scratch)
	for i := range m {
		a.AddRow(scratch, 1, i)
		a.MulRows(dst[i*m+i:(i+1)*m], i, scratch)
		a.AddRow(scratch, -1, i) // back to exact zeros, touching only a sparse row's entries
	}
}
