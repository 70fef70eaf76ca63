package predict

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
)

// family is what a loss predicts from a margin, and how that is judged.
type family struct {
	target  dataset.TargetKind
	meaning string
	mean    func(z float64) float64
	scores  []score
}

var (
	errorScores = []score{rootMeanSquare, meanAbsolute, explained}
	regression  = family{dataset.TargetReal, "the fitted value", identity, errorScores}

	families = map[string]family{
		"least_squares": regression,
		"huber":         regression,
		"absolute":      {dataset.TargetReal, "the fitted median", identity, errorScores},
		"quantile":      {dataset.TargetReal, "the fitted quantile", identity, []score{pinball, covered, meanAbsolute}},
		"poisson":       {dataset.TargetCount, "the expected count", math.Exp, []score{deviance, rootMeanSquare, meanAbsolute}},
		"logistic":      {dataset.TargetBinary, "the probability of class 1", sigmoid, []score{areaUnderCurve, accuracy, logLoss}},
		"hinge":         {dataset.TargetBinary, "the margin, positive for class 1", identity, []score{areaUnderCurve, accuracy}},
	}
)

func identity(z float64) float64 { return z }

func sigmoid(z float64) float64 { return 1 / (1 + math.Exp(-z)) }
