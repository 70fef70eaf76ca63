package matrix

import (
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
)

// product carries the arguments of a parallel product. A closure would be allocated on each call.
type product struct {
	a                 Matrix
	dst, src, centre  []float64
	mul               func(from, to int)
	addTrans, addGram func(partial []float64, from, to int)
}

var products = sync.Pool{New: func() any {
	p := new(product)
	p.mul = func(from, to int) { p.a.MulRows(p.dst[from:to], from, p.src) }
	p.addTrans = func(partial []float64, from, to int) { p.a.AddRows(partial, from, p.src[from:to]) }
	p.addGram = func(partial []float64, from, to int) { p.a.AddGram(partial, from, p.src[from:to], p.centre) }
	return p
}}

func (p *product) release() {
	p.a, p.dst, p.src, p.centre = nil, nil, nil, nil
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
