package formula

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
)

// Columns is a table as an expression sees it. NaN stands for a missing cell.
type Columns interface {
	Numbers(column string) ([]float64, error)
	// Matches has 1 where the cell is the label, and 0 where it is another.
	Matches(column, label string) ([]float64, error)
}

// Block is the most rows that a [Program] fills at once.
const Block = 256

// Program is an expression bound to a table's columns.
// NaN spreads as R's NA does: it is lost only where the answer does not depend on it.
type Program struct {
	fill filler
	size int
}

// Bind returns the expression's program.
func (e *Expr) Bind(columns Columns) (*Program, error) {
	fill, err := e.compile(columns)
	return &Program{fill, e.size()}, err
}

// Scratch is the space that a program works in. The zero value is ready, for one goroutine.
type Scratch struct{ space []float64 }

// Rows returns the values of up to [Block] rows, which last until the scratch is used again.
func (p *Program) Rows(from, to int, scratch *Scratch) []float64 {
	if len(scratch.space) < p.size*Block {
		scratch.space = make([]float64, p.size*Block)
	}
	values := scratch.space[:to-from]
	p.fill(values, from, scratch.space[Block:])
	return values
}

// Evaluate sets dst to the value in each row.
func (p *Program) Evaluate(dst []float64) {
	const workPerPart = 8
	parallel.For(len(dst), len(dst)*p.size*workPerPart, func(from, to int) {
		var scratch Scratch
		for ; from < to; from += Block {
			copy(dst[from:], p.Rows(from, min(from+Block, to), &scratch))
		}
	})
}

// filler sets dst to the values of the rows that begin at from.
type filler func(dst []float64, from int, scratch []float64)

func (e *Expr) compile(columns Columns) (filler, error) {
	if name, text, ok := e.labelTest(); ok {
		matches, err := columns.Matches(name, text)
		if e.name == "!=" {
			return mapped(copied(matches), not), err
		}
		return copied(matches), err
	}
	switch e.kind {
	case column:
		values, err := columns.Numbers(e.name)
		return copied(values), err
	case number:
		return func(dst []float64, _ int, _ []float64) {
			for i := range dst {
				dst[i] = e.value
			}
		}, nil
	}
	fill, err := e.args[0].compile(columns)
	if err != nil || e.isCall("(") || e.isCall("I") {
		return fill, err
	}
	if len(e.args) == 1 {
		return mapped(fill, ofOne[e.name]), nil
	}
	for _, arg := range e.args[1:] {
		right, err := arg.compile(columns)
		if err != nil {
			return nil, err
		}
		fill = combined(fill, right, ofTwo[e.name])
	}
	return fill, nil
}

func copied(values []float64) filler {
	return func(dst []float64, from int, _ []float64) { copy(dst, values[from:]) }
}

func mapped(inner filler, f func(float64) float64) filler {
	return func(dst []float64, from int, scratch []float64) {
		inner(dst, from, scratch)
		for i, v := range dst {
			dst[i] = f(v)
		}
	}
}

func combined(left, right filler, f func(a, b float64) float64) filler {
	return func(dst []float64, from int, scratch []float64) {
		left(dst, from, scratch)
		other := scratch[:len(dst)]
		right(other, from, scratch[len(dst):])
		for i, v := range dst {
			dst[i] = f(v, other[i])
		}
	}
}

var ofOne = map[string]func(float64) float64{
	"(": identity, "I": identity, "+": identity, "-": func(v float64) float64 { return -v }, "!": not,
	"log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p,
	"exp": math.Exp, "sqrt": math.Sqrt, "abs": math.Abs,
}

var ofTwo = map[string]func(a, b float64) float64{
	"+":    func(a, b float64) float64 { return a + b },
	"-":    func(a, b float64) float64 { return a - b },
	"*":    func(a, b float64) float64 { return a * b },
	"/":    func(a, b float64) float64 { return a / b },
	"^":    power,
	"==":   func(a, b float64) float64 { return truth(a == b, a, b) },
	"!=":   func(a, b float64) float64 { return truth(a != b, a, b) },
	"<":    func(a, b float64) float64 { return truth(a < b, a, b) },
	"<=":   func(a, b float64) float64 { return truth(a <= b, a, b) },
	">":    func(a, b float64) float64 { return truth(a > b, a, b) },
	">=":   func(a, b float64) float64 { return truth(a >= b, a, b) },
	"&":    and,
	"|":    func(a, b float64) float64 { return not(and(not(a), not(b))) },
	"pmin": func(a, b float64) float64 { return min(a, b) },
	"pmax": func(a, b float64) float64 { return max(a, b) },
}

func identity(v float64) float64 { return v }

// power squares by one product, as R does.
func power(a, b float64) float64 {
	if b == 2 {
		return a * a
	}
	return math.Pow(a, b)
}

// truth is the value of a condition on a and b, which is unknown if either is.
func truth(holds bool, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case holds:
		return 1
	}
	return 0
}

func not(v float64) float64 { return truth(v == 0, v, v) }

func and(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return truth(true, a, b)
}
