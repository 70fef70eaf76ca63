package splitting

import "github.com/ringsolve/ringsolve/internal/solve/round"

// Released workers serve these ops, so their names and layouts are frozen.
const (
	// opIntercept totals the sites with a term, the model apart, that sees an intercept.
	opIntercept = Family + ".intercept"
	// opArrange takes a plan and totals a profile.
	opArrange = Family + ".arrange"
	// opMeasure does nothing of its own.
	opMeasure = Family + ".measure"

	// opGradient takes x and totals G(x).
	opGradient = Family + ".gradient"
	// opSweep and opPass are laps, and take α.
	opSweep = Family + ".sweep"
	opPass  = Family + ".pass"
	// opRecord is either of them, as a flag after α says, and has each component keep its slope as its control
	// variate. It totals those. Only workers with [ControlVariates] serve it.
	opRecord = Family + ".record"
	// opPredict and opCorrect take α and a point, and total G + ΣLᵢᵀ(dual) there.
	opPredict = Family + ".predict"
	opCorrect = Family + ".correct"

	// opResolve is one lap towards the prox of a sum. It takes the step and the share of the last
	// corrections to keep, and totals the squared moves.
	opResolve = Family + ".resolve"
	// opSaddle takes σ, a blend, the last J's reflected point and y, and totals G(y) + ΣLᵢᵀwᵢ.
	// A σ of 0 means that there was no J before.
	opSaddle = Family + ".saddle"

	// Where the model is the constraint, these take x and total ∇g(x), the product of g's bound on
	// its Hessian with x, and g(x) with its gradient and Hessian.
	opFitGradient  = Family + ".fit-gradient"
	opFitCurvature = Family + ".fit-curvature"
	opFitModel     = Family + ".fit-model"
)

// request is the arguments of any op.
type request struct {
	op string
	// measured asks the sites also to measure the point in the call's last n arguments.
	// That is x, unless another follows it.
	measured bool
	other    []float64

	plan         plan
	x, reflected []float64
	// step is α, or σ for opSaddle. everyComponent tells opPass from opSweep.
	step, keep     float64
	everyComponent bool
	blend          blend
}

func (q *request) layout(f *round.Fields, n int) {
	f.Flag(&q.measured)
	switch q.op {
	case opIntercept, opMeasure:
	case opArrange:
		r := &q.plan.rules
		f.Flag(&r.PreferProx, &r.Duals, &r.FixedStep, &r.StepGiven, &r.Constants)
		f.Optional(n, &q.plan.units.scale, &q.plan.units.centre, &q.plan.metric)
	case opGradient, opFitGradient, opFitCurvature, opFitModel:
		f.Vector(n, &q.x)
	case opSweep, opPass:
		f.Number(&q.step)
	case opRecord:
		f.Number(&q.step)
		f.Flag(&q.everyComponent)
	case opPredict, opCorrect:
		f.Number(&q.step)
		f.Vector(n, &q.x)
	case opResolve:
		f.Number(&q.step, &q.keep)
	case opSaddle:
		f.Number(&q.step)
		f.Flag(&q.blend.relax)
		f.Number(&q.blend.weight)
		f.Vector(n, &q.reflected, &q.x)
	default:
		f.Require(false)
	}
	f.Rest(&q.other)
}

func (q *request) isLap() bool {
	return q.op == opSweep || q.op == opPass || q.op == opRecord || q.op == opResolve
}

// plan tells the sites how to arrange their terms.
type plan struct {
	rules  rules
	units  units
	metric []float64
}

// reply is the totals of any op.
type reply struct {
	profile         profile
	number          float64
	vector, hessian []float64
	measures
}

// measures are the sites' shares of F and g at a point, and its squared distances to the sets of their indicators.
type measures struct{ value, constraintValue, outside float64 }

func (r *reply) layout(f *round.Fields, q *request, n int) {
	switch q.op {
	case opMeasure, opSweep, opPass:
	case opArrange:
		f.Number(r.profile.fields()...)
	case opIntercept, opResolve:
		f.Number(&r.number)
	case opFitModel:
		f.Number(&r.number)
		f.Vector(n, &r.vector)
		f.Vector(n*n, &r.hessian)
	default:
		f.Vector(n, &r.vector)
	}
	if q.measured {
		f.Number(&r.value, &r.constraintValue, &r.outside)
	}
}

func number(flag bool) float64 {
	if flag {
		return 1
	}
	return 0
}
