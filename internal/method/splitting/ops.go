package splitting

import "errors"

// Every call's first argument is 1 if the sites are also to measure the point in its last n arguments.
// Their shares of F, of g and of the squared distances to their indicators' sets then follow the op's own
// totals. The op's own arguments are listed here.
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

// measures counts the totals that measuring adds.
const measures = 3

var errMalformed = errors.New("the round's arguments do not fit its op")

// plan tells the sites how to arrange their terms.
type plan struct {
	rules  rules
	units  units
	metric []float64
}

func (p *plan) flags() []*bool {
	r := &p.rules
	return []*bool{&r.PreferProx, &r.Duals, &r.FixedStep, &r.StepGiven, &r.Constants}
}

func (p *plan) vectors() []*[]float64 {
	return []*[]float64{&p.units.scale, &p.units.centre, &p.metric}
}

// encode writes the flags, and then each vector after a mark of whether it is there.
func (p *plan) encode() (args []float64) {
	for _, flag := range p.flags() {
		args = append(args, number(*flag))
	}
	for _, vector := range p.vectors() {
		args = append(append(args, number(*vector != nil)), *vector...)
	}
	return args
}

func (p *plan) decode(args []float64, n int) error {
	in := reader{args: args}
	for _, flag := range p.flags() {
		*flag = in.number() != 0
	}
	for _, vector := range p.vectors() {
		if in.number() != 0 {
			*vector = append([]float64(nil), in.vector(n)...)
		}
	}
	if in.short {
		return errMalformed
	}
	return nil
}

func number(flag bool) float64 {
	if flag {
		return 1
	}
	return 0
}

// reader takes arguments from the front of a call. Past their end it gives zeros, and notes that.
type reader struct {
	args  []float64
	short bool
}

func (r *reader) number() float64 { return r.vector(1)[0] }

func (r *reader) vector(n int) []float64 {
	if len(r.args) < n {
		r.short = true
		return make([]float64, n)
	}
	vector := r.args[:n]
	r.args = r.args[n:]
	return vector
}
