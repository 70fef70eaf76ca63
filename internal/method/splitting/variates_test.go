package splitting_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// elasticNet has correlated columns, of which five matter, at four sites. label turns a noisy margin into a target.
func elasticNet(loss component.RowLoss, rows, columns int, l1, l2 float64, label func(float64) float64) fixture {
	random, over := seeded(2), make([]int, columns)
	a, b := random.matrix(rows, columns+1), random.vector(rows, 1)
	for i := range rows {
		row := a.Row(i)
		for j := 1; j < columns; j++ {
			over[j], row[j] = j, 0.5*row[j-1]+row[j]
		}
		for k := range 5 {
			b[i] += row[k*columns/5] * float64(1-2*(k%2))
		}
		row[columns], b[i] = 1, label(b[i])
	}
	f := fixture{Problem: variables(columns + 1)}
	f.Variables.Intercept, f.Model = true, model(loss)
	f.Public = []objective.Part{{Term: must(component.L1(l1, nil)), Over: over}, {Term: must(component.SquaredL2(l2, nil)), Over: over}}
	for site := range 4 {
		from, to := site*rows/4, (site+1)*rows/4
		f.sites = append(f.sites, drivertest.Site{Rows: a.Slice(from, to), Target: b[from:to]})
	}
	return f
}

func wideInABox() fixture {
	const n = 150
	random, f := seeded(2), fixture{Problem: variables(n)}
	for range 4 {
		f.sites = append(f.sites, holding(squares(random.matrix(5, n), random.vector(5, 10))))
	}
	f.Public = []objective.Part{term(component.L1(0.5, nil)), term(component.SquaredL2(1, nil))}
	f.Constraint = []objective.Part{box(n, 0, 1)}
	return f
}

func TestFlatObjectivesAreWithinHalfAPerCent(t *testing.T) {
	for title, draw := range map[string]func() fixture{
		"hinge": func() fixture {
			return elasticNet(component.Hinge(), 300, 15, 0, 0.003, func(z float64) float64 { return max(0, math.Copysign(1, z)) })
		},
		"wide least squares": func() fixture {
			return elasticNet(component.LeastSquares(), 40, 200, 0.01, 0.01, func(z float64) float64 { return z })
		},
		"wide in a box": wideInABox,
	} {
		want := draw().answer(t)
		for _, name := range []string{"gfbp", "ipgm"} {
			if off := gap(draw().with(name).until(driver.Stop{Cycles: 3000}).run(t).X, want); off > 0.005 {
				t.Errorf("%s on %s is off by %.2g", name, title, off)
			}
		}
	}
}

func TestRestoredVariatesHaveTheSameBits(t *testing.T) {
	for _, name := range []string{"gfbp", "ipgm"} {
		for _, stop := range []driver.Stop{{Cycles: 500}, {}} {
			for _, k := range []int{199, 200, 330} {
				calm, _ := wideInABox().with(name).until(stop).method(t)
				next(t, calm, k)
				restored, _ := wideInABox().with(name).until(stop).method(t)
				if err := restored.Restore(calm.Save()); err != nil {
					t.Fatal(err)
				}
				if !slices.Equal(next(t, restored, 400-k).X, next(t, calm, 400-k).X) {
					t.Errorf("%s restored at cycle %d of %v ends elsewhere", name, k, stop)
				}
			}
		}
	}
}

func TestNoVariatesUnderAGivenStepOrAReleasedWorker(t *testing.T) {
	released := wideInABox().with("gfbp")
	released.Workers = []driver.Worker{{Site: "north"}}
	for _, f := range []fixture{released, wideInABox().with("gfbp", "step", "1/k")} {
		method, _ := f.method(t)
		if next(t, method, 300); method.Save()["laps"] != nil {
			t.Errorf("%+v recorded variates", f.Settings)
		}
	}
}
