package predict

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// scored holds the rows that have both a prediction and a target.
type scored struct {
	margins, predicted, observed []float64
	tau                          float64
}

// score is a measure of fit. It is NaN where the rows do not define it.
type score struct {
	name string
	of   func(scored) float64
}

// meanOf averages a function of each row's margin, prediction and target.
func (s scored) meanOf(term func(z, predicted, b float64) float64) float64 {
	sum := 0.0
	for i, b := range s.observed {
		sum += term(s.margins[i], s.predicted[i], b)
	}
	return sum / float64(len(s.observed))
}

func meanScore(name string, term func(z, predicted, b float64) float64) score {
	return score{name, func(s scored) float64 { return s.meanOf(term) }}
}

func squaredError(_, predicted, b float64) float64 { return (b - predicted) * (b - predicted) }

var (
	rootMeanSquare = score{"RMSE", func(s scored) float64 { return math.Sqrt(s.meanOf(squaredError)) }}
	explained      = score{"R²", func(s scored) float64 { return 1 - s.meanOf(squaredError)/stat.PopVariance(s.observed, nil) }}
	areaUnderCurve = score{"AUC", func(s scored) float64 { return AUC(s.margins, s.observed) }}
	pinball        = score{"quantile loss", func(s scored) float64 {
		return s.meanOf(func(z, _, b float64) float64 { return max(s.tau*(b-z), (s.tau-1)*(b-z)) })
	}}

	meanAbsolute = meanScore("mean absolute error", func(_, predicted, b float64) float64 { return math.Abs(b - predicted) })
	covered      = meanScore("share at or below the prediction", func(z, _, b float64) float64 { return 1 - classOf(b-z) })
	accuracy     = meanScore("accuracy", func(z, _, b float64) float64 { return 1 - math.Abs(classOf(z)-b) })
	logLoss      = meanScore("log loss", func(z, _, b float64) float64 { return max(z, 0) - b*z + math.Log1p(math.Exp(-math.Abs(z))) })
	deviance     = meanScore("mean deviance", func(z, predicted, b float64) float64 {
		if b == 0 {
			return 2 * predicted
		}
		return 2 * (b*(math.Log(b)-z) - b + predicted)
	})
)

// AUC is the chance that a row of class 1 scores above a row of class 0, a tie counting half.
// It is NaN unless both classes occur.
func AUC(scores, classes []float64) float64 {
	if !slices.Contains(classes, 0) || !slices.Contains(classes, 1) {
		return math.NaN()
	}
	sorted, isPositive := slices.Clone(scores), make([]bool, len(classes))
	for i, class := range classes {
		isPositive[i] = class == 1
	}
	stat.SortWeightedLabeled(sorted, isPositive, nil)
	hits, falseAlarms, _ := stat.ROC(nil, sorted, isPositive, nil)
	return integrate.Trapezoidal(falseAlarms, hits)
}

// Summary says in a few lines what was predicted, and how well.
func (p *Predictions) Summary() []string {
	s, incomplete := scored{tau: p.model.Tau}, 0
	for i, z := range p.margins {
		if math.IsNaN(z) {
			incomplete++
		} else if p.observed != nil && !math.IsNaN(p.observed[i]) {
			s.margins, s.predicted, s.observed = append(s.margins, z), append(s.predicted, p.family.mean(z)), append(s.observed, p.observed[i])
		}
	}
	lines := []string{fmt.Sprintf("predicted %s: %s", result.Plural(len(p.margins)-incomplete, "row"), p.family.meaning)}
	if incomplete > 0 {
		lines = append(lines, fmt.Sprintf("no prediction for %s with a missing cell", result.Plural(incomplete, "row")))
	}
	if len(s.observed) > 0 {
		lines = append(lines, fmt.Sprintf("on %s with a target: %s", result.Plural(len(s.observed), "row"), p.scoresInWords(s)))
	}
	if !p.status.Succeeded() {
		lines = append(lines, fmt.Sprintf("warning: the run ended %q, so its coefficients are no solution", p.status))
	}
	return lines
}

func (p *Predictions) scoresInWords(s scored) string {
	var phrases []string
	for _, score := range p.family.scores {
		if value := score.of(s); result.Number(value).Known() {
			phrases = append(phrases, fmt.Sprintf("%s %.6g", score.name, value))
		} else {
			phrases = append(phrases, score.name+" undefined")
		}
	}
	return strings.Join(phrases, ", ")
}
