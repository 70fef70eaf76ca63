// Package path fits a model at many weights λ of its public terms, and chooses among them by cross-validation.
//
// A fit is one λ on all rows, or on all but one fold. Three stages take the fits in turn, and each leaves
// to the next whatever it cannot certify:
//
//   - gram: a quadratic loss needs only each fold's Gram matrix.
//   - batch: a proximal quasi-Newton method moves all fits in the same rounds.
//   - single: the ordinary methods take one fit at a time. They can do any loss and any terms, and give the verdicts.
package path

import (
	"cmp"
	"math"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// Limits on a path.
const (
	MaxValues = 10_000
	MaxFolds  = 1000
)

// The defaults, which are glmnet's.
const (
	DefaultFolds = 10

	defaultCount                   = 100
	defaultRatio, defaultWideRatio = 1e-4, 1e-2
)

// Settings are the keys path and cross_validation. A zero field was not given.
type Settings struct {
	// Values fall. They stand in for Count and Ratio.
	Values []float64 `json:"values,omitempty"`
	Count  int       `json:"count,omitempty"`
	Ratio  float64   `json:"ratio,omitempty"`
	// Folds is their count, unless FoldColumn holds them. With neither, nothing is held out.
	Folds      int    `json:"folds,omitempty"`
	FoldColumn string `json:"fold_column,omitempty"`
	// OneSE chooses the largest λ within one standard error of the best.
	OneSE  bool             `json:"one_se,omitempty"`
	Origin usererr.Position `json:"-"`
}

// Validates reports whether rows are held out.
func (s *Settings) Validates() bool { return s.Folds > 0 || s.FoldColumn != "" }

// Length returns the number of values of λ.
func (s *Settings) Length() int { return cmp.Or(len(s.Values), s.Count, defaultCount) }

// spaced returns the values from largest down, evenly spaced in the logarithm.
func (s *Settings) spaced(largest float64, wide bool) []float64 {
	ratio := cmp.Or(s.Ratio, defaultRatio)
	if wide {
		ratio = cmp.Or(s.Ratio, defaultWideRatio)
	}
	values := make([]float64, s.Length())
	for l := range values {
		values[l] = largest * math.Pow(ratio, float64(l)/float64(max(1, len(values)-1)))
	}
	return values
}

// noLargest is the refusal of a path that has no first value.
func (s *Settings) noLargest(because string) error {
	return usererr.At(s.Origin, "the path has no value to start from: %s", because).
		WithFix("list the values, as in path: {values: [1, 0.1, 0.01]}")
}

// NoTerm is the refusal of a path that has no penalty.
func (s *Settings) NoTerm() *usererr.Error {
	return usererr.At(s.Origin, "the path has no term for lambda to multiply").WithFix("add a penalty, as in terms: [{type: l1}]")
}
