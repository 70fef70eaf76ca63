package result

// Inference goes with a result's standard errors. Results of the first release have none.
type Inference struct {
	// PValues and the interval are Wald's, by the Test, which is t or z.
	PValues Vector `json:"p_values,omitempty"`
	Lower95 Vector `json:"lower_95,omitempty"`
	Upper95 Vector `json:"upper_95,omitempty"`
	Test    string `json:"test,omitempty"`
	// Errors is their kind: model, quasi, robust or clustered.
	Errors string `json:"errors,omitempty"`
	// Ratio names the exponential of a coefficient, such as "odds ratio", where that has a meaning.
	Ratio      string   `json:"ratio,omitempty"`
	Covariance []Vector `json:"covariance,omitempty"`
	Fit        *Fit     `json:"fit,omitempty"`
}

// Fit has the measures of a fit that apply to its model.
type Fit struct {
	Rows             *Number `json:"rows,omitempty"`
	Events           *Number `json:"events,omitempty"`
	Clusters         *Number `json:"clusters,omitempty"`
	Deviance         *Number `json:"deviance,omitempty"`
	NullDeviance     *Number `json:"null_deviance,omitempty"`
	DegreesOfFreedom *Number `json:"degrees_of_freedom,omitempty"`
	LogLikelihood    *Number `json:"log_likelihood,omitempty"`
	AIC              *Number `json:"aic,omitempty"`
	Dispersion       *Number `json:"dispersion,omitempty"`
	Theta            *Number `json:"theta,omitempty"`
	RSquared         *Number `json:"r_squared,omitempty"`
}

// IfKnown returns nil for a value that is not finite.
func IfKnown(value float64) *Number {
	if number := Number(value); number.Known() {
		return &number
	}
	return nil
}

// Measure is one of a [Fit]'s, as people are shown it.
type Measure struct {
	Label string
	Value Number
	// Count reports that it is a whole number.
	Count bool
}

// Measures lists those that apply, the counts first.
func (f *Fit) Measures() []Measure {
	var list []Measure
	add := func(label string, value *Number, count bool) {
		if value != nil {
			list = append(list, Measure{label, *value, count})
		}
	}
	add("rows", f.Rows, true)
	add("events", f.Events, true)
	add("clusters", f.Clusters, true)
	add("degrees of freedom", f.DegreesOfFreedom, true)
	add("R²", f.RSquared, false)
	add("deviance", f.Deviance, false)
	add("null deviance", f.NullDeviance, false)
	add("log-likelihood", f.LogLikelihood, false)
	add("AIC", f.AIC, false)
	if f.Dispersion != nil && *f.Dispersion != 1 {
		add("dispersion", f.Dispersion, false)
	}
	add("theta", f.Theta, false)
	return list
}
