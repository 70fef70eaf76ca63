package driver_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func TestTheSurveyPoolsColumnsWithHugeOffsetsAndConstantOnes(t *testing.T) {
	const offset = 1e12
	l1, err := component.L1(1, nil)
	if err != nil {
		t.Fatal(err)
	}
	p, r := drivertest.Setup(t, driver.Problem{
		Variables: objective.Variables{Count: 3, Intercept: true},
		Public:    []objective.Part{{Term: l1, Over: []int{0, 1}}},
		Model:     &driver.Model{Loss: component.LeastSquares().(datafit.RowLoss), Standardize: true},
	}, []drivertest.Site{
		{Rows: &matrix.Dense{Rows: 1, Cols: 3, Data: []float64{offset - 3, 0.1, 1}}, Target: []float64{1}},
		{Rows: &matrix.Dense{Rows: 2, Cols: 3, Data: []float64{offset, 0.1, 1, offset + 3, 0.1, 1}}, Target: []float64{2, 3}},
	}, nil)
	if got := p.Model.Deviation; math.Abs(got[0]-math.Sqrt(6)) > 1e-7 || got[1] != 0 || got[2] != 0 {
		t.Errorf("deviations %v, want √6, 0 and 0", got)
	}
	if want := []float64{math.Sqrt(6), 1}; !floats.EqualApprox(p.Public[0].Scale, want, 1e-7) {
		t.Errorf("the public term is scaled by %v, want %v", p.Public[0].Scale, want)
	}
	value, _, err := driver.Evaluate(t.Context(), p, r, []float64{0, 10, 1})
	if want := 10 + 1.0/3; err != nil || math.Abs(value-want) > 1e-12 {
		t.Errorf("the objective is %v, error %v; want %v", value, err, want)
	}
}
