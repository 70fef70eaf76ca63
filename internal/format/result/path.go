package result

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/model/path"
)

// Path is a model's fits at many weights λ of its public terms. Its lists have an entry for each λ.
// A run that did not end solved has only the fits that were certified.
type Path struct {
	// Lambda falls.
	Lambda Vector   `json:"lambda"`
	X      []Vector `json:"x"`
	// Nonzero leaves the intercepts out.
	Nonzero []int `json:"nonzero"`
	// Chosen is the λ of the result's own X.
	Chosen float64 `json:"lambda_chosen,omitempty"`

	// The rest are there if rows were held out. Mean is their mean loss, and SE its standard error.
	Folds int     `json:"folds,omitempty"`
	Mean  Vector  `json:"cv_mean,omitempty"`
	SE    Vector  `json:"cv_se,omitempty"`
	Min   float64 `json:"lambda_min,omitempty"`
	OneSE float64 `json:"lambda_one_se,omitempty"`
}

// PathOf returns a path as a result holds it, or nil if it has no fit.
func PathOf(s path.Summary) *Path {
	if s.Values == nil {
		return nil
	}
	p := &Path{Chosen: s.Chosen, Folds: s.Folds, Min: s.Best, OneSE: s.OneSE}
	for _, v := range s.Values {
		p.Lambda, p.X, p.Nonzero = append(p.Lambda, v.Lambda), append(p.X, v.X), append(p.Nonzero, v.Nonzero)
		if s.Folds > 0 {
			p.Mean, p.SE = append(p.Mean, v.Mean), append(p.SE, v.Error)
		}
	}
	return p
}

// Nearest returns the place of the λ that is nearest a positive one, by their ratio.
func (p *Path) Nearest(lambda float64) (place int) {
	distance := func(l int) float64 { return math.Abs(math.Log(p.Lambda[l] / lambda)) }
	for l := range p.Lambda {
		if distance(l) < distance(place) {
			place = l
		}
	}
	return place
}

// fits reports whether the lists agree with each other and with the number of variables.
func (p *Path) fits(variables int) bool {
	count := len(p.Lambda)
	return count > 0 && len(p.X) == count && len(p.Nonzero) == count && len(p.Mean) == len(p.SE) && (p.Mean == nil || len(p.Mean) == count) &&
		!slices.ContainsFunc(p.X, func(x Vector) bool { return len(x) != variables })
}
