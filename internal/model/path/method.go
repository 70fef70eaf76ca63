package path

import (
	"context"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Job is a path to fit.
type Job struct {
	Settings *Settings
	// Problem has been surveyed, and has a model. Its public terms are those at λ = 1.
	Problem *driver.Problem
	Ring    round.Ring
	// Terms builds the public terms anew at some λ. It leaves their Scale out.
	Terms func(lambda float64) ([]objective.Part, error)
	// Allowed is the sites' policy on methods, and LeastRows that on the rows of a fold.
	Allowed   func(method string) bool
	LeastRows int
}

// Method is a [driver.Method] whose point is the answer so far, and whose residual is the worst of all fits.
type Method struct {
	Job
	table
	link      round.Link
	tolerance float64
	folds     []fold
	// all lists the variables.
	all []int
	// stages are those still to come. The last is always single.
	stages       []stage
	name, reason string
	cycle        int
	// failure has the verdict that ended the path, if any.
	failure driver.Iterate
}

// stage is one way to certify fits.
type stage interface {
	// advance makes a round, or one whole fit. It reports false, and does nothing, once it has no more to do.
	advance(ctx context.Context) (bool, error)
	// note puts the points of its unfinished fits in the table.
	note()
}

// New has the sites deal their folds, and chooses how to fit them.
func New(ctx context.Context, job Job) (*Method, error) {
	p := job.Problem
	m := &Method{Job: job, link: round.Link{Ring: job.Ring}, tolerance: p.Stop.Tolerance, all: upTo[int](p.Variables.Count)}
	if !slices.ContainsFunc(p.Public, func(part objective.Part) bool { return !part.IsIndicator() }) {
		return nil, job.Settings.NoTerm()
	}
	loss := p.Model.Loss
	if loss.Traits().Nuisance.Estimated {
		name := loss.Traits().Nuisance.Name
		return nil, usererr.At(job.Settings.Origin, "a path cannot estimate the %s loss's %s, which would differ from fit to fit", loss.Name(), name).
			WithFix("give %s in the model, for example from a fit with no path", name)
	}
	err := m.chooseStages(ctx)
	if err == nil {
		m.folds, err = m.agreeFolds(ctx)
	}
	for range m.folds {
		m.records = append(m.records, make([]record, job.Settings.Length()))
	}
	return m, err
}

func (m *Method) chooseStages(ctx context.Context) (err error) {
	p, obstacle := m.Problem, ""
	var s *space
	switch asked := p.Settings.Name; {
	case asked != driver.Auto && asked != auto.Newton:
		obstacle = asked + " was asked for"
	case !m.Allowed(auto.Newton):
		obstacle = "a site's policy.methods withholds newton"
	case !p.Model.Loss.Traits().Smooth():
		obstacle = "the loss has a kink"
	case p.Private.Terms > 0:
		obstacle = "the sites have terms of their own"
	default:
		s, obstacle = newSpace(m)
	}
	m.name, m.reason = auto.Newton, "all fits of the path move in the same rounds"
	if s != nil {
		if s.dense && p.Model.Loss.Traits().Shape == datafit.Quadratic {
			m.stages, m.reason = []stage{&gram{space: s}}, "one Gram matrix for each fold gives all fits of the path"
		}
		m.stages = append(m.stages, &batch{space: s}, &single{Method: m, again: &batch{space: s}})
		return nil
	}
	m.stages = []stage{&single{Method: m}}
	m.reason = "the path is fitted one value at a time, as " + obstacle
	m.name, err = m.methodFor(ctx, p, m.Ring)
	return err
}

// methodFor returns the ordinary method that was asked for, or else auto's choice.
func (m *Method) methodFor(ctx context.Context, p *driver.Problem, r round.Ring) (string, error) {
	if p.Settings.Name != driver.Auto {
		return p.Settings.Name, nil
	}
	if err := auto.Survey(ctx, p, r, m.Allowed); err != nil {
		return "", err
	}
	name, _, err := auto.Choose(p, m.Allowed)
	return name, err
}

// Choice returns the name of the method that takes the fits, and why if auto chose it.
func (m *Method) Choice() (name, reason string) {
	if m.Problem.Settings.Name != driver.Auto {
		return m.name, ""
	}
	return m.name, m.reason
}

// Progress returns how many fits are certified, and how many there are.
func (m *Method) Progress() (certified, all int) { return m.count() }

// Explain implements [driver.Explainer].
func (m *Method) Explain() (choices, warnings []string) {
	choice := fmt.Sprintf("%d values of lambda", m.Settings.Length())
	if len(m.folds) > 1 {
		choice += fmt.Sprintf(", %d folds", len(m.folds)-1)
	}
	if m.Problem.Settings.Name != driver.Auto {
		choice += "; " + m.reason
	}
	best, _ := m.choices()
	if best > 0 && best == len(m.lambdas)-1 {
		warnings = []string{"the held-out loss is least at the path's last lambda, so a smaller one may be better; lower path.ratio, or list smaller values"}
	}
	return []string{choice}, warnings
}

// Next implements [driver.Method].
func (m *Method) Next(ctx context.Context) (driver.Iterate, error) {
	for len(m.stages) > 0 && m.failure.Verdict == "" {
		advanced, err := m.stages[0].advance(ctx)
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return driver.Iterate{}, err
		}
		if advanced {
			break
		}
		m.stages = m.stages[1:]
	}
	m.cycle++
	return m.iterate(), nil
}

func (m *Method) iterate() driver.Iterate {
	it := driver.NewIterate(m.cycle, m.Problem.Start)
	place := m.chosen()
	if place >= 0 {
		r := m.records[0][place]
		it.X, it.Objective = r.point.on(m.all), r.objective
		it.ConstraintValue, _ = objective.Evaluate(m.Problem.Constraint, it.X)
	}
	it.Verdict, it.Message, it.Final = m.failure.Verdict, m.failure.Message, true
	certified, all := m.count()
	if certified == all {
		it.Residual, it.ConstraintResidual = 0, 0
		for _, r := range slices.Concat(m.records...) {
			it.Residual, it.ConstraintResidual = max(it.Residual, r.residual), max(it.ConstraintResidual, r.constraintResidual)
		}
	}
	return it
}

// begin sets the values of λ, from the first of the default path unless they were given.
func (m *Method) begin(root point, largest float64) error {
	m.root, m.lambdas = root, m.Settings.Values
	if m.lambdas != nil {
		return nil
	}
	if !(largest > 0 && finite(largest)) {
		return m.Settings.noLargest("the fit is the same at every lambda")
	}
	v := m.Problem.Variables
	columns := v.Width() - len(v.Intercepts())/v.Blocks()
	m.lambdas = m.Settings.spaced(largest, m.Problem.Model.Rows <= columns)
	return nil
}

// terms returns the public parts that λ multiplies, and the sets.
func (m *Method) terms() (terms, sets []objective.Part) {
	for _, part := range m.Problem.Public {
		if part.IsIndicator() {
			sets = append(sets, part)
		} else {
			terms = append(terms, part)
		}
	}
	return terms, sets
}

// newSearch returns the search for the first λ, but for its fit and noise.
func (m *Method) newSearch() search {
	terms, _ := m.terms()
	return search{
		smoothLoss:  m.Problem.Model.Loss.Traits().Smooth(),
		smoothTerms: !slices.ContainsFunc(terms, func(part objective.Part) bool { return !part.IsSmooth() }),
	}
}

// penaltyScale returns what the terms multiply each variable by, and 0 for one that none of them sees.
func (m *Method) penaltyScale() []float64 {
	terms, _ := m.terms()
	scale := make([]float64, len(m.all))
	for _, part := range terms {
		over := part.Over
		if over == nil {
			over = m.all
		}
		for k, j := range over {
			scale[j] = 1
			if part.Scale != nil {
				scale[j] = part.Scale[k]
			}
		}
	}
	return scale
}

// ask makes one round, and returns its answer, which is valid until the next.
func (m *Method) ask(ctx context.Context, q *request) (*reader, error) {
	answer := new(reader)
	return answer, m.link.Sum(ctx, opSums, q.layout, func(f *round.Fields) { f.Vector(q.answerLength(), &answer.rest) })
}
