package certificate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

var inf = math.Inf(1)

func dense(rows ...vector) *matrix.Dense {
	return &matrix.Dense{Rows: len(rows), Cols: len(rows[0]), Data: slices.Concat(rows...)}
}

func part(term component.Term, err error) *objective.Part {
	return &objective.Part{Term: methodtest.Must(term, err)}
}

func judgeFit(p certificate.Proposal, s methodtest.Sample, y vector) certificate.Verdict {
	t := p.Tally(nil)
	t.AddLoss(capability.FormOf(part(component.Loss(1, s.Loss, s.Rows, s.Target)).Term).Loss.Rows(), y)
	return t.Judge(nil)
}

func TestTheResidualIgnoresAColumnsUnitsAndOffset(t *testing.T) {
	residual := func(unit, offset float64) float64 {
		s := methodtest.Of(component.LeastSquares(), vector{offset - unit, 1}, vector{offset, 3}, vector{offset + unit, 2})
		slope := 0.51 / unit
		frame := centring.Frame{Pivot: 1, Shift: vector{offset, 0}}
		return judgeFit(certificate.Proposal{X: vector{slope, 2 - slope*offset}, Units: vector{unit, 1}, Frame: frame}, s, nil).Residual
	}
	plain := residual(1, 0)
	for _, got := range []float64{residual(1e9, 0), residual(1e-9, 0), residual(1, 1e3)} {
		if plain < 1e-2 || math.Abs(got-plain) > 0.02*plain {
			t.Errorf("the residual is %g, and %g for the plain column", got, plain)
		}
	}
}

func TestAFarOutTargetHidesNoErrorInAMedian(t *testing.T) {
	for _, far := range []float64{10, 1e12} {
		s := methodtest.Of(component.Absolute(), vector{1}, vector{2}, vector{far})
		if v := judgeFit(certificate.Proposal{X: vector{2}}, s, vector{1, 0, -1}); v.Residual != 0 {
			t.Errorf("the median has a residual of %g", v.Residual)
		}
		for _, near := range []float64{0, 1e-8} {
			if v := judgeFit(certificate.Proposal{X: vector{2.1}, Near: near}, s, vector{1, 0, -1}); v.Residual < 0.02 {
				t.Errorf("beside a target of %g, a point off the median has a residual of %g", far, v.Residual)
			}
		}
	}
}

func TestAFarOutCellHidesNoErrorAndProvesNoRay(t *testing.T) {
	s := methodtest.Of(component.Logistic(), vector{1, 0}, vector{2, 1}, vector{3, 0}, vector{4, 1}, vector{1e12, 1})
	for _, frame := range []centring.Frame{{}, {Pivot: 1, Shift: vector{2e11, 0}}} {
		v := judgeFit(certificate.Proposal{X: vector{1e-9, 0}, Frame: frame, Directions: []vector{{1, -2.5}}}, s, nil)
		if v.Residual < 0.1 || v.Ray != nil {
			t.Errorf("the residual is %g, and the ray %v", v.Residual, v.Ray)
		}
	}
}

func TestSeparationShowsAlongItsDirectionThoughNoColumnShowsIt(t *testing.T) {
	s := methodtest.Of(component.Logistic(), vector{1, 0}, vector{1, 1}, vector{0, 1})
	p := certificate.Proposal{X: vector{-25, 25}}
	if v := judgeFit(p, s, nil); v.Residual > 1e-8 {
		t.Fatalf("the columns alone give %g, so this sample does not test directions", v.Residual)
	}
	p.Directions = []vector{{1, -1}}
	if v := judgeFit(p, s, nil); v.Residual < 1e-6 || v.Ray != nil {
		t.Errorf("against the ray the residual is %g, and the ray %v", v.Residual, v.Ray)
	}
	p.Directions = []vector{p.Clean(vector{-3, 3 + 1e-12})}
	if v := judgeFit(p, s, nil); v.Ray == nil || !v.Fades {
		t.Errorf("the ray is %v, and fades is %t", v.Ray, v.Fades)
	}
}

func TestALinearProgramsRowsAreJudgedOneByOne(t *testing.T) {
	// Maximise x + y with x ≤ 1, y ≤ 2 and a loose bound on their sum. Two owners hold the rows.
	cost := objective.FreeCoordinates(2)
	cost[0].Linear, cost[1].Linear = -1, -1
	judge := func(x vector, loose, near float64) certificate.Verdict {
		p, sent := new(certificate.Proposal), certificate.Proposal{X: x, Near: near}
		if err := round.Decode(round.Encode(nil, sent.Layout(2)), p.Layout(2)); err != nil {
			t.Fatal(err)
		}
		one, other := make(vector, p.TallyLength()), make(vector, p.TallyLength())
		p.Tally(one).AddRows(dense(vector{1, 0}, vector{0, 1}), vector{-inf, -inf}, vector{1, 2}, vector{1, 1})
		p.Tally(other).AddRows(dense(vector{1, 1}), vector{-inf}, vector{1e12}, vector{loose})
		floats.Add(one, other)
		return p.Tally(one).Judge(cost)
	}
	if v := judge(vector{1, 2}, 1e-20, 1e-8); v.Residual > 1e-15 || v.ConstraintResidual != 0 || v.Infeasible {
		t.Errorf("at the answer: %+v", v)
	}
	if v := judge(vector{1, 2}, 1e-20, 0); v.Gap < 0.5 {
		t.Errorf("a multiplier on a slack row left a gap of %g", v.Gap)
	}
	if v := judge(vector{0.9, 2}, 0, 0); v.Residual < 0.05 || v.ConstraintResidual != 0 {
		t.Errorf("inside: %+v", v)
	}
	if v := judge(vector{1.1, 2}, 0, 0); v.ConstraintResidual < 0.05 {
		t.Errorf("outside: %+v", v)
	}
}

func TestFarkasProofs(t *testing.T) {
	positive := objective.FreeCoordinates(2)
	positive[0].Lower, positive[1].Lower = 0, 0
	for name, c := range map[string]struct {
		a           *matrix.Dense
		upper, y    vector
		coordinates []capability.Coordinate
		want        bool
	}{
		"contradictory rows":   {dense(vector{1, 1}, vector{-1, -1}), vector{0, -1}, vector{1, 1}, nil, true},
		"rows that touch":      {dense(vector{1, 1}, vector{-1, -1}), vector{1, -1}, vector{1, 1}, nil, false},
		"rows that meet afar":  {dense(vector{1, 1}, vector{-1, -1.0001}), vector{0, -1}, vector{1, 1}, nil, false},
		"a row against bounds": {dense(vector{1, 2}), vector{-1}, vector{1}, positive, true},
		"that row alone":       {dense(vector{1, 2}), vector{-1}, vector{1}, nil, false},
		"a sign that is wrong": {dense(vector{1, 1}, vector{-1, -1}), vector{1, 1}, vector{-1, -1}, nil, false},
	} {
		tally := (&certificate.Proposal{X: vector{0, 0}}).Tally(nil)
		tally.AddRows(c.a, slices.Repeat(vector{-inf}, len(c.y)), c.upper, c.y)
		if got := tally.Judge(c.coordinates).Infeasible; got != c.want {
			t.Errorf("%s: infeasible is %t", name, got)
		}
	}
}

func TestEachTermsRecessionFunctionDecidesARay(t *testing.T) {
	norm := func(weight float64) *objective.Part { return part(component.L2(weight, nil)) }
	floor := methodtest.Must(component.Halfspace(vector{0, -1}, 0))
	wall := methodtest.Must(component.Halfspace(vector{1, 0}, 0))
	for name, c := range map[string]struct {
		other *objective.Part
		falls bool
	}{
		"a light norm":             {norm(0.5), true},
		"a norm that just matches": {norm(1), false},
		"its envelope":             {part(component.Envelope(1, norm(0.5).Term)), true},
		"a ridge":                  {part(component.SquaredL2(1e-30, nil)), false},
		"a flat quadratic":         {part(component.Quadratic(1, dense(vector{0, 0}, vector{0, 1}), nil)), true},
		"a faint quadratic":        {part(component.Quadratic(1, dense(vector{1e-20, 0}, vector{0, 1}), nil)), false},
		"a ball":                   {part(component.Indicator(methodtest.Must(component.Ball(nil, 1e30)))), false},
		"a floor":                  {part(component.Indicator(floor)), true},
		"a soft wall":              {part(component.SquaredDistance(1, wall)), false},
		"a light toll":             {part(component.Distance(0.5, wall)), true},
		"a light loss":             {part(component.Loss(0.5, component.Logistic(), dense(vector{1, 0}), vector{0})), true},
		"a count":                  {part(component.Loss(1e-9, component.Poisson(), dense(vector{1, 0}), vector{3})), false},
	} {
		tally := (&certificate.Proposal{X: vector{0, 0}, Directions: []vector{{1, 0}}}).Tally(nil)
		tally.AddSmooth(part(component.Linear(1, vector{-1, 0})))
		tally.AddPair(c.other, vector{0, 0}, vector{0, 0})
		if v := tally.Judge(nil); (v.Ray != nil) != c.falls || v.Fades {
			t.Errorf("beside %s the ray is %v, and fades is %t", name, v.Ray, v.Fades)
		}
	}
}

func TestStationarityTakesTheBestSubgradient(t *testing.T) {
	lasso := objective.FreeCoordinates(2)
	lasso[0].Abs, lasso[1].Abs = 1, 1
	if got := certificate.Stationarity(vector{0, 3}, vector{0.5, -1}, vector{2, 2}, lasso); got != 0 {
		t.Errorf("at the answer it is %g", got)
	}
	if got := certificate.Stationarity(vector{0, 3}, vector{1.6, -1}, vector{2, 2}, lasso); math.Abs(got-0.2) > 1e-12 {
		t.Errorf("with a slope past the kink's it is %g", got)
	}
}

func TestAMultiplierThatIsNoSubgradientProvesNothing(t *testing.T) {
	tally := (&certificate.Proposal{X: vector{3, 4}}).Tally(nil)
	tally.AddSmooth(part(component.Linear(1, vector{-0.3, -0.4})))
	tally.AddPair(part(component.L2(1, nil)), vector{3, 4}, vector{0.3, 0.4})
	if v := tally.Judge(nil); v.Residual < 0.1 {
		t.Errorf("the residual is %g", v.Residual)
	}
}
