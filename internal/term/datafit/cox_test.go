package datafit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// efron is the negative log partial likelihood as textbooks write it, in time quadratic in the rows.
func efron(d Data, x []float64) (value float64) {
	margin := func(i int) float64 { return d.Matrix.RowDot(i, x) + d.Offset[i] }
	for i, event := range d.Target {
		if event == 0 || d.Weights[i] == 0 {
			continue
		}
		var atRisk, tied, weight, count, before float64
		for k, w := range d.Weights {
			if w == 0 || d.Strata[k] != d.Strata[i] || d.Time[k] < d.Time[i] {
				continue
			}
			atRisk += w * math.Exp(margin(k))
			if d.Target[k] == 1 && d.Time[k] == d.Time[i] {
				tied, weight, count = tied+w*math.Exp(margin(k)), weight+w, count+1
				if k < i {
					before++
				}
			}
		}
		value += weight/count*math.Log(atRisk-before/count*tied) - d.Weights[i]*margin(i)
	}
	return d.Weight * value
}

func TestCoxIsEfronsPartialLikelihood(t *testing.T) {
	d, x := draw(Cox{}, 200, 1), point(width, 2)
	want := efron(d, x)
	for i := range d.Time {
		d.Time[i] *= 1 + 1e-15*float64(i%3) // still tied
	}
	near(t, "the value", []float64{mustFit(t, Cox{}, d).Expand(x, Expansion{})}, []float64{want}, 1e-13)
}

// A row's score is the gradient's derivative in its weight, times that weight, where no events are tied.
func TestCoxScoresAreInfluences(t *testing.T) {
	const h = 1e-6
	d, x := draw(Cox{}, 40, 3), point(width, 4)
	for i := range d.Time {
		d.Time[i] = float64(i * 7 % 40)
	}
	fit, visited := mustFit(t, Cox{}, d), 0.0
	fit.Scores(x, func(row int, score []float64) {
		visited++
		gradient := make([]float64, width)
		for _, sign := range []float64{1, -1} {
			weights := slices.Clone(d.Weights)
			weights[row] *= 1 + sign*h
			fit.Reweighted(weights, -sign/(2*h)).Expand(x, Expansion{Gradient: gradient})
		}
		if !floats.EqualApprox(score, gradient, 1e-7) {
			t.Errorf("row %d has the score %v, want %v", row, score, gradient)
		}
	})
	if rows := fit.Totals(x).Rows; visited != rows {
		t.Errorf("%g of %g rows have a score", visited, rows)
	}
}

// A first event with a vast margin is certain, so it adds nothing, and must cost the other rows no digits.
func TestCoxKeepsItsDigitsBesideAFarOutRow(t *testing.T) {
	d := draw(Cox{}, 100, 5)
	d.Weights[0], d.Target[0], d.Time[0] = 0, 1, -1
	want := mustFit(t, Cox{}, d)
	d.Weights[0] = 1
	d.Matrix.(*matrix.Dense).Row(0)[0] = math.Copysign(1e12, point(width, 3)[0])
	got := mustFit(t, Cox{}, d)
	_, g := expanded(got, point(width, 3))
	_, w := expanded(want, point(width, 3))
	near(t, "the expansion", slices.Concat(g.Gradient, g.Hessian), slices.Concat(w.Gradient, w.Hessian), 1e-12)
}

func TestCoxFadesOnlyWhereEveryEventLeadsItsRiskSet(t *testing.T) {
	d := Data{
		Matrix: &matrix.Dense{Rows: 4, Cols: 1, Data: []float64{3, 2, 2, 9}}, Weight: 1,
		Time: []float64{1, 2, 3, 0}, Target: []float64{1, 1, 0, 0},
	}
	fit := mustFit(t, Cox{}, d)
	if up, down := fit.Recede([]float64{1}, 0), fit.Recede([]float64{-1}, 0); up != (Recession{Fading: 1}) || down != (Recession{Slope: 1, Rising: 1}) {
		t.Errorf("got %+v and %+v", up, down)
	}
}

func TestBadDataAreRefused(t *testing.T) {
	for want, c := range map[string]struct {
		loss  Loss
		spoil func(*Data)
	}{
		"needs a time":          {Cox{}, func(d *Data) { d.Time = nil }},
		"time of row 3":         {Cox{}, func(d *Data) { d.Time[2] = math.NaN() }},
		"takes no offset":       {Multinomial{}, func(d *Data) { d.Offset = d.Time }},
		"none of the 4 levels":  {Multinomial{}, func(d *Data) { d.Target[0] = 777 }},
		"must be positive":      {Gamma{}, func(d *Data) { d.Target[0] = -777 }},
		"weight of row 2":       {Poisson{}, func(d *Data) { d.Weights[1] = -777 }},
		"an entry for each row": {Poisson{}, func(d *Data) { d.Offset = d.Offset[1:] }},
		"no grouped trials":     {Hinge(), func(d *Data) { d.Trials = d.Weights }},
	} {
		d := draw(c.loss, 10, 1)
		c.spoil(&d)
		if _, err := New(c.loss, d); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "777") {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
