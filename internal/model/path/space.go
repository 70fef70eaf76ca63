package path

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

const (
	// maxWorkingSet is the most variables whose Hessian is summed: 72 MB of it.
	maxWorkingSet = 3000
	// With up to fewVariables a Hessian is too cheap to be worth screening for. Up to denseVariables,
	// screening is also of no use if there are rows enough for every variable to enter.
	fewVariables, denseVariables = 200, 2000
	// The numbers that a round may total grow with the data, between these. Each takes about 100 bytes where
	// all sites share a process.
	leastBudget, mostBudget = 1 << 19, 1 << 20
	// valueRounding is the relative error of a sum of losses.
	valueRounding = 1e-13
)

// space is what the stages that keep Hessians share. Their points are centred: where the terms leave the
// intercept alone, it is the margin at the columns' offsets, which keeps it from being collinear with them.
type space struct {
	*Method
	traits  datafit.Traits
	penalty penalty
	// sparse is the penalty if it can be screened, and else nil.
	sparse *sparsity
	// The root minimises the loss plus rootLambda times rootPenalty.
	rootPenalty penalty
	rootLambda  float64
	// dense reports that the working set is all variables.
	dense bool
	// centre is nil, or has the columns' [offsets], with 0 for the intercept.
	centre []float64
	// units has the size of each variable's column, and length is a typical margin.
	units  []float64
	length float64
	// pooled has the latest Hessians of all rows along the path, for folds that cannot afford their own.
	pooled    anchors
	seededAll bool
	// budget is about how many numbers a round may total.
	budget int
}

// newSpace returns nil, and why, if the terms or the size rule Hessians out.
func newSpace(m *Method) (s *space, obstacle string) {
	p, n := m.Problem, len(m.all)
	s = &space{Method: m, traits: p.Model.Loss.Traits(), rootLambda: 1, length: 1, budget: min(leastBudget+p.Model.Stored/16, mostBudget)}
	sets, err := argmin.Of(p.Constraint, n)
	if err != nil {
		return nil, "the constraint's set is not known"
	}
	parts := slices.Concat(p.Public, sets)
	s.sparse = sparsityOf(parts, n)
	s.chooseUnits(parts)
	if s.sparse != nil {
		s.penalty, s.rootPenalty = s.sparse, s.sparse.null()
		s.dense = n <= fewVariables || n <= denseVariables && p.Model.Rows > n && p.Model.Stored > n*n
		if !s.dense && len(s.unscreened()) > maxWorkingSet {
			return nil, "the terms leave too many variables in every fit for a Hessian"
		}
		return s, ""
	}
	unhandled := func(part objective.Part) bool { return !subproblem.Handles(&part) }
	if n > denseVariables || slices.ContainsFunc(parts, unhandled) {
		return nil, "the terms couple more variables than a Hessian can take"
	}
	s.penalty, s.dense = &coupled{parts, s.units}, true
	values := m.Settings.Values
	if values != nil {
		s.rootPenalty, s.rootLambda = s.penalty, values[0]
		return s, ""
	}
	terms, publicSets := m.terms()
	least, err := argmin.Of(terms, n)
	if err != nil || slices.ContainsFunc(least, unhandled) {
		return nil, "the terms' minimisers are not known"
	}
	s.rootPenalty = &coupled{slices.Concat(publicSets, sets, least), s.units}
	return s, ""
}

func (s *space) chooseUnits(parts []objective.Part) {
	model := s.Problem.Model
	v := s.Problem.Variables
	centres := v.Intercept && !model.Sparse
	if s.sparse != nil {
		held := s.sparse.null().coordinates
		centres = centres && !slices.ContainsFunc(v.Intercepts(), func(j int) bool { return held[j] != capability.Free() })
	} else {
		sees := func(part objective.Part) bool {
			return part.Over == nil || slices.ContainsFunc(part.Over, v.IsIntercept)
		}
		centres = centres && !slices.ContainsFunc(parts, sees)
	}
	if centres {
		s.centre = offsets(model.Mean, model.Deviation)
		for _, j := range v.Intercepts() {
			s.centre[j] = 0
		}
	}
	s.units = make([]float64, len(s.all))
	for j, mean := range model.Mean {
		if centres {
			mean -= s.centre[j]
		}
		if s.units[j] = math.Hypot(mean, model.Deviation[j]); s.units[j] == 0 {
			s.units[j] = 1
		}
	}
	inTargetUnits := s.traits.Shape == datafit.Quadratic || s.traits.Shape == datafit.LinearTails
	if inTargetUnits && model.TargetDeviation > 0 {
		s.length = model.TargetDeviation
	}
}

// offsets returns the means that exceed their deviations, and 0 for the others. Those do no harm, and a few
// far-out cells can make no larger one: taking it off would cost all other cells their digits.
func offsets(mean, deviation []float64) []float64 {
	centre := make([]float64, len(mean))
	for j, m := range mean {
		if math.Abs(m) > deviation[j] {
			centre[j] = m
		}
	}
	return centre
}

// unscreened returns the variables that every working set has.
func (s *space) unscreened() []int {
	if s.dense {
		return s.all
	}
	entries := make([]float64, len(s.all))
	s.sparse.entries(entries, make([]float64, len(s.all)))
	return slices.DeleteFunc(slices.Clone(s.all), func(j int) bool { return !math.IsInf(entries[j], 1) })
}

// shift adds sign times the margin at the offsets to each intercept, which ends its block in every working set.
func (s *space) shift(variables []int, x []float64, sign float64) []float64 {
	margin := 0.0
	for k := 0; s.centre != nil && k < len(x); k++ {
		margin += x[k] * s.centre[variables[k]]
		if s.Problem.Variables.IsIntercept(variables[k]) {
			x[k], margin = x[k]+sign*margin, 0
		}
	}
	return x
}

func (s *space) centred(p point, variables []int) []float64 {
	return s.shift(variables, p.on(variables), 1)
}

func (s *space) uncentred(variables []int, x []float64) point {
	return pointOf(variables, s.shift(variables, slices.Clone(x), -1))
}

// start returns a centred point on the variables that is in the root's sets, or nil if they have none.
func (s *space) start(ctx context.Context, variables []int) []float64 {
	x := make([]float64, len(variables))
	if _, ok := s.Problem.Variables.SoleIntercept(); ok && len(x) > 0 && variables[len(x)-1] == len(s.all)-1 {
		x[len(x)-1] = s.Problem.Model.NullMargin()
	}
	if root, ok := s.rootPenalty.(*coupled); ok {
		x, feasible, err := subproblem.Project(ctx, root.parts, centring.Frame{}, s.units, x)
		if !feasible || err != nil {
			return nil
		}
		return x
	}
	for k, c := range gather(s.sparse.coordinates, variables) {
		x[k] = min(max(x[k], c.Lower), c.Upper)
	}
	return x
}

// beginAt sets the values of λ from the root, whose record is r. q is the model there, on the variables,
// and gradient has all of them.
func (s *space) beginAt(ctx context.Context, r record, q *quadratic, gradient []float64) (err error) {
	largest, isFirst := 0.0, false
	switch {
	case s.Settings.Values != nil:
		isFirst = s.sparse == nil
	case s.sparse == nil:
		largest, err = s.searchModel(ctx, q)
	case s.newSearch().smoothTerms:
		largest = s.sparse.largestRidge(gradient, s.penaltyScale())
	default:
		largest, isFirst = s.sparse.largest(gradient)
	}
	if err == nil {
		err = s.begin(r.point, largest)
	}
	if err == nil && isFirst {
		s.certify(0, 0, r)
	}
	return err
}

// searchModel needs no round: the first λ depends on the loss only through its gradient at the null fit.
func (s *space) searchModel(ctx context.Context, q *quadratic) (float64, error) {
	local, scale, search := s.penalty.solver(s.all), s.penaltyScale(), s.newSearch()
	for j, size := range q.size {
		search.noise = max(search.noise, valueRounding*size*size/q.hessian[j*len(s.all)+j])
	}
	search.fit = func(lambda float64) (trial, error) {
		x := slices.Clone(q.centre)
		local.minimise(ctx, q, false, lambda, x)
		return trial{-q.change(nil, x), local.value(x) - local.value(q.centre), reachOf(x, q.centre, scale)}, ctx.Err()
	}
	return search.largest()
}

// unpack returns a fold's full Hessian from its share of the triangle.
func (s *space) unpack(upper []float64, variables []int, f fold) []float64 {
	m, in := len(variables), reader{upper}
	hessian := make([]float64, m*m)
	for i := range m {
		floats.ScaleTo(hessian[i*m+i:(i+1)*m], 1/f.rest, in.take(m-i))
	}
	simd.Symmetrise(hessian, m)
	return s.floored(hessian, variables)
}

// floored gives a variable that no row curves the curvature of rounding.
func (s *space) floored(hessian []float64, variables []int) []float64 {
	const flat = 1e-28
	for i, j := range variables {
		diagonal := &hessian[i*len(variables)+i]
		*diagonal = max(*diagonal, flat*s.units[j]*s.units[j])
	}
	return hessian
}

// each calls body for each of count items, on all cores if the penalty allows it.
func (s *space) each(count int, body func(i int)) {
	work := 0
	if s.penalty.concurrent() {
		work = math.MaxInt32
	}
	parallel.For(count, work, func(from, to int) {
		for i := from; i < to; i++ {
			body(i)
		}
	})
}
