package workingset_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// As one cell goes ever further out the fit tends to a limit, which newton's fit with a cell of 10⁴ is near.
func TestOneFarOutCellGivesTheRightFit(t *testing.T) {
	const features, moderate = 3, 1e4
	for _, loss := range []component.RowLoss{squares, logistic, poisson, huber, hinge, absolute, quantile} {
		for _, cell := range []float64{1e12, -1e12, 1e10, -1e15} {
			for _, penalty := range []fit{{}, {l2: 0.01}, {l1: 0.01}} {
				for _, inTarget := range []bool{false, true} {
					if inTarget && loss != huber && loss != absolute && loss != quantile {
						continue
					}
					with := func(value float64) fit {
						f := penalty
						f.sample = draw(loss, dense(40, features, func(row []float64) { row[1] += 30 }))
						if inTarget {
							f.target[7] = value
						} else {
							f.rows.(*matrix.Dense).Row(7)[0] = value
						}
						return f
					}
					p, r := with(math.Copysign(moderate, cell)).setup(t, 2)
					want := run(t, auto.Newton, p, r)
					for _, method := range []string{auto.WorkingSet, auto.ADMM} {
						t.Run(fmt.Sprint(method, " ", loss.Name(), " ", cell, penalty.l1, penalty.l2, inTarget), func(t *testing.T) {
							p, r := with(cell).setup(t, 2)
							p.Stop.MaxCycles = 1000
							got := run(t, method, p, r)
							if got.Status != driver.Solved || !floats.EqualApprox(got.X, want.X, 5e-3) {
								t.Errorf("%s at %.5g, want %.5g", got.Status, got.X, want.X)
							}
						})
					}
				}
			}
		}
	}
}
