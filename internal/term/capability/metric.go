package capability

// MetricProx replaces x by the y that minimises f(y) + Σ (yⱼ − xⱼ)²/(2·steps[j]), for positive steps.
type MetricProx func(x, steps []float64)

// MetricProximable is a term that may have a closed form for its prox in a diagonal metric.
type MetricProximable interface {
	// InMetric returns nil if it has none.
	InMetric() MetricProx
}

// MetricProjector is a set whose projection in a diagonal metric has a closed form.
type MetricProjector interface {
	// MetricProject replaces x by the y of the set that minimises Σ (yⱼ − xⱼ)²/steps[j].
	MetricProject(x, steps []float64)
}

// InMetric returns f's prox in a diagonal metric, or nil if that has no closed form.
func InMetric(f Proximable) MetricProx {
	switch f := f.(type) {
	case Separable:
		return func(x, steps []float64) {
			for j, step := range steps {
				x[j] = f.Coordinate(j).Prox(x[j], step)
			}
		}
	case MetricProximable:
		return f.InMetric()
	}
	return nil
}
