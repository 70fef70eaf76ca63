package capability

import "gonum.org/v1/gonum/floats"

// Of returns what is known of a term: all of one from the catalogue, and nothing of a user's own.
func Of(f Function) Term {
	if known, ok := f.(Term); ok {
		return known
	}
	return ownTerm{f}
}

// FormOf is Of(f).Form(), and never allocates.
func FormOf(f Function) Form {
	if known, ok := f.(Term); ok {
		return known.Form()
	}
	return Form{}
}

// OfSet is [Of] for a set.
func OfSet(set Projector) Set {
	if known, ok := set.(Set); ok {
		return known
	}
	return ownSet{set}
}

type ownTerm struct{ Function }

func (f ownTerm) Size() int              { return ownSize(f.Function) }
func (ownTerm) Form() Form               { return Form{} }
func (ownTerm) Jacobian() Jacobian       { return nil }
func (ownTerm) InMetric() MetricProx     { return nil }
func (ownTerm) Recession() Recession     { return nil }
func (ownTerm) Minimisers() (Set, error) { return nil, ErrUnknownMinimisers }

// Hessian takes a method AddHessian, with which a user's smooth term can go to Newton's method.
func (f ownTerm) Hessian() Hessian {
	if curved, ok := f.Function.(interface {
		AddHessian(dst []float64, scale float64, x []float64)
	}); ok {
		return curved.AddHessian
	}
	return nil
}

type ownSet struct{ Projector }

func (s ownSet) Size() int          { return ownSize(s.Projector) }
func (ownSet) Form() SetForm        { return SetForm{} }
func (ownSet) Jacobian() Jacobian   { return nil }
func (ownSet) InMetric() MetricProx { return nil }

// Recede takes the set to be bounded, which can only overstate the distance.
func (ownSet) Recede(rates, _ []float64) float64 { return floats.Norm(rates, 2) }

// ownSize takes a method Size, with which a user's term or set has the number of variables checked.
func ownSize[T any](termOrSet T) int {
	if sized, ok := any(termOrSet).(interface{ Size() int }); ok {
		return sized.Size()
	}
	return 0
}
