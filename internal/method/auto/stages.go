package auto

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// weightGrowth is the factor between one weight of the penalty and the next.
const weightGrowth = 100

func modelIsConstraint(p *driver.Problem) bool { return p.Model != nil && p.Model.IsConstraint }

// stages solves `constraint: model`. It fits the model, and then minimises the objective over the best fits.
//
// Those of a strictly convex loss are an affine set. Those of a loss with straight pieces also obey an
// inequality for each row, which only the sites know; so that loss stays on as a penalty, whose
// weight grows until the fit is as good as the best.
type stages struct {
	second  family
	problem *driver.Problem
	ring    round.Ring
	cycle   int

	fit *newton.Method
	// fitted is the last point of the fit, with the model's value as its objective.
	fitted driver.Iterate
	// firstFit is its first point, which has the size of the data even where the best fits reach to infinity.
	firstFit []float64
	// choice is nil until the fit is done, and solves narrowed.
	choice   driver.Method
	narrowed driver.Problem
	// weight is the penalty's, and lastMisfit what was left under the weight before.
	weight, lastMisfit float64
	raises             int
	lightened          bool
	// polishes counts the cycles after the choice met its own tolerance.
	polishes int
}

// fitProblem is the model alone.
func fitProblem(p *driver.Problem) *driver.Problem {
	fit := *p
	fit.Public, fit.Private = nil, driver.Census{}
	fit.Stop = driver.Stop{Tolerance: p.Stop.Accuracy()}.WithDefaults(true)
	return &fit
}

func (f family) stagesFit(p *driver.Problem) error {
	if err := newton.Fits(fitProblem(p)); err != nil {
		return fmt.Errorf("the best fits of a model are found by newton, and %w", err)
	}
	if f.name != Newton && p.Model.Loss.Traits().HasStraightPieces() {
		return fmt.Errorf("only newton can choose among the best fits of a %s model", p.Model.Loss.Name())
	}
	if f.name == WorkingSet {
		return errors.New("the best fits of a model are no bounds on single variables")
	}
	choice := *p
	choice.Model = nil
	return f.fits(&choice)
}

func newStages(second family, p *driver.Problem, r round.Ring) *stages {
	return &stages{second: second, problem: p, ring: r, fit: newton.New(fitProblem(p), r, newton.Weights{Model: 1})}
}

// Save returns nil: the fit takes only a few rounds to repeat.
func (*stages) Save() driver.State { return nil }

func (*stages) Restore(driver.State) error { return nil }

func (s *stages) Next(ctx context.Context) (it driver.Iterate, err error) {
	if s.choice == nil {
		it, err = s.nextFit(ctx)
	} else {
		it, err = s.nextChoice(ctx)
	}
	s.cycle++
	it.Cycle = s.cycle
	if err == nil && s.problem.Stop.NeedsObjective() && math.IsNaN(it.Objective+it.ConstraintValue) {
		it.Objective, it.ConstraintValue, err = driver.Evaluate(ctx, s.problem, s.ring, it.X)
	}
	return it, err
}

func (s *stages) nextFit(ctx context.Context) (driver.Iterate, error) {
	fitted, err := s.fit.Next(ctx)
	if err != nil {
		return fitted, err
	}
	if s.firstFit == nil {
		s.firstFit = slices.Clone(fitted.X)
	}
	it := driver.NewIterate(0, fitted.X)
	it.ConstraintValue, it.ConstraintResidual, it.Unsettled = fitted.Objective, fitted.Residual, true
	it.Verdict, it.Message = fitted.Verdict, fitted.Message
	if s.problem.Private.Terms == 0 {
		it.Objective, _ = objective.Evaluate(s.problem.Public, it.X)
	}
	if it.Verdict == driver.Unbounded {
		it.Message = "the model has no best fit to choose from, and no term can give it one while it is the constraint: " + it.Message
	}
	if !(fitted.Residual <= s.problem.Stop.Accuracy()) {
		return it, nil
	}
	if it.Verdict = ""; len(s.problem.Public)+s.problem.Private.Terms == 0 {
		it.Residual, it.Unsettled = 0, false
		return it, nil
	}
	s.fitted = fitted
	return it, s.beginChoice(ctx)
}

func (s *stages) beginChoice(ctx context.Context) error {
	flat, err := s.fit.Flat(ctx)
	if err != nil {
		return err
	}
	indicator, err := component.Indicator(flat)
	if err != nil {
		return err
	}
	s.narrowed = *s.problem
	s.narrowed.Constraint = []objective.Part{{Kind: "model", Term: indicator}}
	s.narrowed.Start, s.narrowed.StartGiven = slices.Clone(s.fitted.X), true
	if s.second.name != Newton {
		// The misfit is measured afresh, and not as the method measures its equations.
		s.narrowed.Model, s.narrowed.Stop.Tolerance = nil, s.problem.Stop.Accuracy()/100
		s.choice, err = s.second.build(ctx, &s.narrowed, s.ring)
		return err
	}
	if !s.problem.Model.Loss.Traits().Smooth() {
		// A best fit lies on many kinks, from which the smoothed loss would only creep away.
		s.narrowed.StartGiven = false
		return s.raiseWeight(ctx)
	}
	s.choice = newton.New(&s.narrowed, s.ring, newton.Weights{Terms: 1})
	return nil
}

// raiseWeight begins the choice again under a heavier penalty.
func (s *stages) raiseWeight(ctx context.Context) error {
	if s.weight == 0 {
		value, _, err := driver.Evaluate(ctx, s.problem, s.ring, s.firstFit)
		if err != nil {
			return err
		}
		if s.weight = s.evenWeight(value); !(s.weight > 0 && s.weight < math.MaxFloat64) {
			s.weight = 1
		}
	}
	s.raises++
	s.restartChoice(weightGrowth * s.weight)
	return nil
}

// evenWeight is the weight at which the model's loss is about as large as an objective of this value.
func (s *stages) evenWeight(value float64) float64 {
	return math.Abs(value) / max(s.fitted.Objective, s.problem.Model.TargetDeviation)
}

func (s *stages) restartChoice(weight float64) {
	s.weight = weight
	s.choice = newton.New(&s.narrowed, s.ring, newton.Weights{Model: weight, Terms: 1})
}

// lighten begins the choice again if the first weight has proved so heavy that the objective
// was lost in the tolerance. penalised is the objective with the penalty.
func (s *stages) lighten(penalised, modelValue float64) bool {
	const tooHeavy = 1e5
	even := s.evenWeight(penalised - s.weight*modelValue)
	if s.raises != 1 || s.lightened || s.weight < tooHeavy*even {
		return false
	}
	s.lightened = true
	s.restartChoice(max(weightGrowth*even, s.weight/(tooHeavy*weightGrowth*weightGrowth)))
	return true
}

func (s *stages) nextChoice(ctx context.Context) (driver.Iterate, error) {
	// A ray that outweighs the third penalty is flat to within 10⁻⁶, and a heavier one would only hide it.
	const mostRaises, mostRaisesOnRays, mostPolishes = 5, 3, 2
	it, err := s.choice.Next(ctx)
	if err != nil {
		return it, err
	}
	penalised := it.Objective
	mayRaise := s.second.name == Newton && s.problem.Model.Loss.Traits().HasStraightPieces() && s.raises < mostRaises
	if it.ConstraintValue = s.fitted.Objective; s.weight > 0 {
		it.Objective, it.ConstraintValue, it.Unsettled = math.NaN(), math.NaN(), true
	}
	if it.Verdict == driver.Unbounded && mayRaise && s.raises < mostRaisesOnRays {
		it.Verdict = ""
		return it, s.raiseWeight(ctx)
	}
	if it.Verdict == driver.Infeasible {
		it.Message = noBestFitInSets
	}
	if !(max(it.Residual, it.ConstraintResidual) <= s.problem.Stop.Accuracy()) {
		return it, nil
	}
	misfit, value, err := s.fit.Misfit(ctx, it.X, s.fitted.Objective)
	it.ConstraintValue, it.ConstraintResidual = value, max(it.ConstraintResidual, misfit)
	it.Unsettled = !(misfit <= s.problem.Stop.Accuracy())
	switch unmoved := math.Abs(misfit-s.lastMisfit) < 1e-3*misfit; {
	case err != nil:
	case !it.Unsettled:
		if s.lighten(penalised, value) {
			it.Residual, it.Unsettled = math.NaN(), true
		}
	case mayRaise:
		s.lastMisfit = misfit
		if !hasKinkedLoss(s.problem) {
			// Here the rows that hold the point back are curved, so one step leads on. From a best fit the steps zigzag.
			s.narrowed.Start = slices.Clone(it.X)
		}
		err = s.raiseWeight(ctx)
	case unmoved && s.weight > 0:
		it.Verdict, it.Message = driver.Infeasible, noBestFitInSets
	case s.polishes < mostPolishes:
		s.polishes++
	default:
		it.Verdict = driver.Limit
		it.Message = fmt.Sprintf("the point misses the model's best fits by %.1e; %s", misfit,
			driver.Advice(misfit, "drop nearly collinear columns, or make the model a heavily weighted term"))
	}
	return it, err
}

const noBestFitInSets = "no best fit of the model lies in the sets of the indicator terms; widen them, or drop `constraint: model`"
