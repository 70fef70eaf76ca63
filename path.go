package ringsolve

import "github.com/ringsolve/ringsolve/internal/format/result"

// Path is a model's fits at many weights λ of its public terms, as the problem file's keys path and
// cross_validation ask for. Its slices have an entry for each λ. A run that did not end [Solved] has only the
// fits that were certified.
type Path struct {
	// Lambda falls.
	Lambda []float64
	X      [][]float64
	// Nonzero leaves the intercepts out.
	Nonzero []int
	// Chosen is the λ of [Result.X].
	Chosen float64
	// CVMean is the mean loss of the held-out rows, and CVSE its standard error. They are nil without folds.
	CVMean, CVSE []float64
	// LambdaMin has the least CVMean, and LambdaOneSE is the largest within a standard error of that.
	// They are 0 without folds.
	LambdaMin, LambdaOneSE float64
}

func newPath(p *result.Path) *Path {
	if p == nil {
		return nil
	}
	exported := &Path{Lambda: p.Lambda, Nonzero: p.Nonzero, Chosen: p.Chosen, CVMean: p.Mean, CVSE: p.SE, LambdaMin: p.Min, LambdaOneSE: p.OneSE}
	for _, x := range p.X {
		exported.X = append(exported.X, x)
	}
	return exported
}
