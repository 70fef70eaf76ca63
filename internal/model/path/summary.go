package path

import (
	"math"
	"slices"
)

// Summary is a path as far as it is certified.
type Summary struct {
	// Values has those whose fit to all rows is certified. They fall.
	Values []Value
	// Folds counts them, and is 0 where nothing was held out.
	Folds int
	// Chosen is the λ of the answer. The others are 0 unless every fit of every fold is certified.
	Chosen, Best, OneSE float64
}

// Value is one λ of a path.
type Value struct {
	Lambda float64
	X      []float64
	// Nonzero leaves the intercepts out.
	Nonzero int
	// Mean is the mean loss of the held-out rows, and Error its standard error. They are NaN if unknown.
	Mean, Error float64
}

// Summary returns what is known of the path.
func (m *Method) Summary() Summary {
	s := Summary{Folds: len(m.folds) - 1}
	for l, r := range m.records[0] {
		if !r.certified {
			continue
		}
		v := Value{Lambda: m.lambdas[l], X: r.point.on(m.all)}
		for _, j := range r.point.variables {
			if !m.Problem.Variables.IsIntercept(j) {
				v.Nonzero++
			}
		}
		v.Mean, v.Error = m.validation(l)
		s.Values = append(s.Values, v)
	}
	chosen := m.chosen()
	if chosen >= 0 {
		s.Chosen = m.lambdas[chosen]
	}
	best, oneSE := m.choices()
	if best >= 0 {
		s.Best, s.OneSE = m.lambdas[best], m.lambdas[oneSE]
	}
	return s
}

// validation returns the mean loss of the held-out rows at one λ, and its standard error.
func (m *Method) validation(place int) (mean, standardError float64) {
	if len(m.folds) == 1 {
		return math.NaN(), math.NaN()
	}
	for k := 1; k < len(m.folds); k++ {
		if !m.records[k][place].certified {
			return math.NaN(), math.NaN()
		}
		mean += m.folds[k].share * m.records[k][place].heldOut
	}
	variance := 0.0
	for k := 1; k < len(m.folds); k++ {
		deviation := m.records[k][place].heldOut - mean
		variance += m.folds[k].share * deviation * deviation
	}
	return mean, math.Sqrt(variance / float64(len(m.folds)-2))
}

// choices returns the places of the best λ and of the largest within a standard error of it, or -1 and -1.
// Of equals the larger λ wins.
func (m *Method) choices() (best, oneSE int) {
	certified, all := m.count()
	if certified < all || len(m.folds) == 1 {
		return -1, -1
	}
	means, bound := make([]float64, len(m.lambdas)), 0.0
	for l := range means {
		var standardError float64
		means[l], standardError = m.validation(l)
		if l == 0 || means[l] < means[best] || math.IsNaN(means[best]) {
			best, bound = l, means[l]+standardError
		}
	}
	if oneSE = slices.IndexFunc(means, func(mean float64) bool { return mean <= bound }); oneSE < 0 {
		return best, best
	}
	return best, oneSE
}

// chosen returns the place of the answer: the folds' choice, or else the last certified fit, or -1.
func (m *Method) chosen() int {
	switch best, oneSE := m.choices(); {
	case best >= 0 && m.Settings.OneSE:
		return oneSE
	case best >= 0:
		return best
	}
	for l, r := range slices.Backward(m.records[0]) {
		if r.certified {
			return l
		}
	}
	return -1
}
