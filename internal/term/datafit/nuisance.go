package datafit

// Nuisance describes a positive parameter of a likelihood that is no variable of the problem.
type Nuisance struct {
	// Name is empty if the loss has none.
	Name  string
	Value float64
	// Estimated reports that Value was not given, and is to maximise the likelihood between Least and Most.
	Estimated   bool
	Least, Most float64
	// AtMost says what an estimate of Most means.
	AtMost string
}

// NuisanceLoss is a loss whose [Nuisance] can be estimated.
type NuisanceLoss interface {
	RowLoss
	// WithNuisance returns the loss at another estimate.
	WithNuisance(value float64) NuisanceLoss
	// NuisanceDerivatives returns those of a row's whole negative log-likelihood: the first and the second in the
	// logarithm of the parameter, and the second in that and the margin.
	NuisanceDerivatives(z, b float64) (first, second, cross float64)
}
