package equilibrate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// badlyScaled has units that differ by 10¹² along its rows or its columns, and a last column of zeros.
func badlyScaled(n int, byRows bool) *matrix.Dense {
	random := rand.New(rand.NewPCG(1, 2))
	a := &matrix.Dense{Rows: n, Cols: n + 1, Data: make([]float64, n*(n+1))}
	for i := range n {
		for j := range n {
			place := j
			if byRows {
				place = i
			}
			a.Row(i)[j] = (1 + random.Float64()) * math.Pow(10, 12*float64(place)/float64(n-1)-6)
		}
	}
	return a
}

func columnsOf(t *testing.T, n int, blocks ...*Block) []float64 {
	t.Helper()
	column, err := Columns(n, func(squares, column []float64) error {
		for _, block := range blocks {
			block.Pass(squares, column)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return column
}

func TestRowsAndColumnsEndAboutEquallyLong(t *testing.T) {
	const n = 12
	for _, byRows := range []bool{true, false} {
		a := badlyScaled(n, byRows)
		block := NewBlock(Of(a))
		column := columnsOf(t, n+1, block)
		block.Normalise(column)
		if rows := block.rowSquares(column); math.Abs(floats.Min(rows)-1)+math.Abs(floats.Max(rows)-1) > 1e-12 {
			t.Errorf("the rows' squares are %v", rows)
		}
		squares := make([]float64, n+1)
		block.Pass(squares, column)
		if spread := math.Sqrt(floats.Max(squares[:n]) / floats.Min(squares[:n])); spread > 4 {
			t.Errorf("the columns' lengths differ by %g", spread)
		}
		if column[n] != 1 {
			t.Errorf("the empty column has the scale %g", column[n])
		}
	}
}

func TestWhoHoldsARowDoesNotMatter(t *testing.T) {
	a := badlyScaled(9, true)
	whole := columnsOf(t, 10, NewBlock(Of(a)))
	dealt := columnsOf(t, 10, NewBlock(Of(a.Slice(0, 4))), NewBlock(Of(a.Slice(4, 9))))
	if !floats.EqualApprox(whole, dealt, 1e-12) {
		t.Errorf("got %v, want %v", dealt, whole)
	}
}
