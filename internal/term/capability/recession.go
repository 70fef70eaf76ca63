package capability

// Receding is a term or set that knows its recession function (Rockafellar, Convex Analysis, section 8).
// [Separable] terms, quadratics, losses and envelopes show theirs through their structure instead.
type Receding interface {
	// Recede returns the slope that a term ends with as its argument moves for ever at these rates, which
	// may be +Inf. A set returns the distance from the rates to its recession cone. Each rate is known
	// only to within its slack, and whatever that could explain counts as 0.
	Recede(rates, slack []float64) float64
}
