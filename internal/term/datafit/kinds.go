package datafit

import "slices"

// Kinds lists the losses that problem files can name.
var Kinds = []Kind{
	leastSquaresKind,
	logisticKind,
	hingeKind,
	poissonKind,
	huberKind,
	absoluteKind,
	quantileKind,
	gammaKind,
	negativeBinomialKind,
	multinomialKind,
	coxKind,
}

// Kind is a loss before its parameter is known.
type Kind struct {
	// Name is the loss's name, and Formula its value at the margin z and the target b.
	Name, Formula string
	// Parameter has no name if the loss has none.
	Parameter Parameter
	// New checks the parameter.
	New func(parameter float64) (Loss, error)
}

// Parameter describes a loss's one positive parameter.
type Parameter struct {
	Name, Help string
	// Default is 0 for a parameter that is estimated unless it is given.
	Default float64
	// Fraction reports that it lies below 1.
	Fraction bool
}

// Find returns the kind of that name.
func Find(name string) (Kind, bool) {
	i := slices.IndexFunc(Kinds, func(k Kind) bool { return k.Name == name })
	if i < 0 {
		return Kind{}, false
	}
	return Kinds[i], true
}

// Default returns the kind's loss with its default parameter.
func (k Kind) Default() Loss {
	loss, err := k.New(k.Parameter.Default)
	if err != nil {
		panic(err)
	}
	return loss
}

// plainKind is the kind of a loss that has no parameter.
func plainKind(loss Loss, formula string) Kind {
	return Kind{Name: loss.Name(), Formula: formula, New: func(float64) (Loss, error) { return loss, nil }}
}
