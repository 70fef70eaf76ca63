package predict

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

func TestMultinomialPredictions(t *testing.T) {
	r := &result.Result{Status: driver.Solved, X: result.Vector{math.Ln2, 0}, Model: &result.Model{Classes: []string{"low", "middle", "high"}}}
	p := newPredictions(r, datafit.Multinomial{}, datafit.Data{
		Matrix: &matrix.Dense{Rows: 3, Cols: 1, Data: []float64{1, 1, math.NaN()}}, Target: []float64{1, 2, 0}, Weights: []float64{3, 1, 1},
	})
	var table strings.Builder
	if err := p.WriteCSV(&table); err != nil {
		t.Fatal(err)
	}
	want := "row,prediction,probability=low,probability=middle,probability=high,observed\n1,middle,0.25,0.5,0.25,middle\n2,middle,0.25,0.5,0.25,high\n3,,,,,low\n"
	if summary := strings.Join(p.Summary(), "\n"); table.String() != want || !strings.Contains(summary, "accuracy 0.75, log loss 0.866434") {
		t.Errorf("got\n%s%s", &table, summary)
	}
}

func TestConcordanceCountsPairs(t *testing.T) {
	site := methodtest.NewStudy(1, datafit.Cox{}, 100).Sites[0]
	rows := datafit.Data{Matrix: site.Rows, Target: site.Target, Weights: site.Weights, Time: site.Time, Strata: site.Strata}
	p := newPredictions(&result.Result{X: result.Vector{0, 1, 0}, Model: new(result.Model)}, datafit.Cox{}, rows)
	agreeing, pairs := 0.0, 0.0
	for i, event := range rows.Target {
		for k, time := range rows.Time {
			if rows.Strata[k] == rows.Strata[i] && (time > rows.Time[i] || time == rows.Time[i] && rows.Target[k] == 0) {
				weight := event * rows.Weights[i] * rows.Weights[k]
				agreeing, pairs = agreeing+weight*(1+site.Rows.At(i, 1)-site.Rows.At(k, 1))/2, pairs+weight
			}
		}
	}
	if summary, want := strings.Join(p.Summary(), "\n"), fmt.Sprintf("concordance %.6g", agreeing/pairs); !strings.Contains(summary, want) {
		t.Errorf("got %s, want %s", summary, want)
	}
}
