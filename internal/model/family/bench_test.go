package family_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// BenchmarkCox sorts, surveys and solves 200,000 rows of 50 columns at four sites.
func BenchmarkCox(b *testing.B) {
	const sites, rows, n = 4, 50_000, 50
	random, held := rand.New(rand.NewPCG(1, 2)), make([]drivertest.Site, sites)
	for s := range held {
		a := &matrix.Dense{Rows: rows, Cols: n, Data: make([]float64, rows*n)}
		for k := range a.Data {
			a.Data[k] = random.NormFloat64()
		}
		held[s].Rows = a
		for i := range rows {
			event, censoring := random.ExpFloat64()/math.Exp(floats.Sum(a.Row(i)[:10])/4), 2*random.ExpFloat64()
			held[s].Time, held[s].Target = append(held[s].Time, min(event, censoring)), append(held[s].Target, 0)
			if event < censoring {
				held[s].Target[i] = 1
			}
		}
	}
	problem := driver.Problem{Variables: objective.Variables{Count: n}, Model: &driver.Model{Loss: datafit.Cox{}}}
	for b.Loop() {
		p, ring := drivertest.Setup(b, problem, held, auto.Families)
		outcome := methodtest.Must(driver.Drive(b.Context(), p, methodtest.Must(auto.New(b.Context(), auto.Newton, p, ring))))
		if outcome.Status != driver.Solved {
			b.Fatal(outcome.Cause)
		}
		b.ReportMetric(float64(ring.Stats().Rounds), "rounds")
	}
}
