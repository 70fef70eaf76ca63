package result

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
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

// Marks names the choices that fall on a place.
func (p *Path) Marks(place int) (marks []string) {
	lambda := p.Lambda[place]
	if lambda == p.OneSE {
		marks = append(marks, "one_se")
	}
	if lambda == p.Min {
		marks = append(marks, "min")
	}
	if lambda == p.Chosen {
		marks = append(marks, "chosen")
	}
	return marks
}

// AtLambda returns the result with the fit at another λ, given as a number, min or one_se, and says which that is.
// Between two values of the path it interpolates, as glmnet does.
func (r *Result) AtLambda(given string) (at *Result, note string, err error) {
	// A value that was copied from the table has four digits.
	const copied = 1e-3
	p := r.Path
	if p == nil {
		return nil, "", usererr.New("the result has no path to take another lambda from").WithFix("solve the problem with path: or cross_validation:")
	}
	lambda, named := map[string]float64{"min": p.Min, "one_se": p.OneSE}[given]
	if named && lambda == 0 {
		return nil, "", usererr.New("the result has no lambda %s, since no folds were fitted to the end", given).
			WithFix("give a number, or solve the problem with cross_validation:")
	}
	if !named {
		if lambda, err = strconv.ParseFloat(given, 64); err != nil || math.IsNaN(lambda) {
			return nil, "", usererr.New("lambda must be a number, min or one_se, and is %q", given)
		}
	}
	moved, place, last := *r, p.Nearest(lambda), len(p.Lambda)-1
	if math.Abs(lambda/p.Lambda[place]-1) <= copied {
		moved.X = p.X[place]
		return &moved, fmt.Sprintf("at lambda %.4g, with %d nonzero", p.Lambda[place], p.Nonzero[place]), nil
	}
	below := slices.IndexFunc(p.Lambda, func(value float64) bool { return value < lambda })
	if below < 1 {
		return nil, "", usererr.New("lambda %g is outside the path, which runs from %.4g to %.4g", lambda, p.Lambda[0], p.Lambda[last]).
			WithFix("give a value between them, or solve the problem with this one under path.values")
	}
	share := (lambda - p.Lambda[below]) / (p.Lambda[below-1] - p.Lambda[below])
	moved.X = floats.ScaleTo(make([]float64, len(r.X)), 1-share, p.X[below])
	floats.AddScaled(moved.X, share, p.X[below-1])
	return &moved, fmt.Sprintf("at lambda %.4g, interpolated between the fits at %.4g and %.4g", lambda, p.Lambda[below-1], p.Lambda[below]), nil
}

// fits reports whether the lists agree with each other and with the number of variables.
func (p *Path) fits(variables int) bool {
	count := len(p.Lambda)
	return count > 0 && len(p.X) == count && len(p.Nonzero) == count && len(p.Mean) == len(p.SE) && (p.Mean == nil || len(p.Mean) == count) &&
		!slices.ContainsFunc(p.X, func(x Vector) bool { return len(x) != variables })
}
