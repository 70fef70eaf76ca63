package predict

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// scored is the rows that have both a prediction and a target.
type scored struct {
	*Predictions
	used []int
}

// scores are the measures of fit. One is NaN where the rows do not define it.
var scores = []struct {
	kind datafit.Score
	name string
	of   func(scored) float64
}{
	{datafit.AUC, "AUC", scored.areaUnderCurve},
	{datafit.Accuracy, "accuracy", meanOf(scored.hit)},
	{datafit.LogLoss, "log loss", meanOf(scored.rowLoss)},
	{datafit.Concordance, "concordance", scored.concordance},
	{datafit.MeanDeviance, "mean deviance", meanOf(func(s scored, i int) float64 {
		return s.loss.(datafit.RowLoss).Family().Deviance(s.margins[i][0], s.rows.Target[i])
	})},
	{datafit.QuantileLoss, "quantile loss", meanOf(scored.rowLoss)},
	{datafit.Coverage, "share at or below the prediction", meanOf(func(s scored, i int) float64 { return 1 - classOf(s.residual(i)) })},
	{datafit.RMSE, "RMSE", func(s scored) float64 { return math.Sqrt(meanOf(scored.squaredError)(s)) }},
	{datafit.MeanAbsoluteError, "mean absolute error", meanOf(func(s scored, i int) float64 { return math.Abs(s.residual(i)) })},
	{datafit.RSquared, "R²", func(s scored) float64 {
		return 1 - meanOf(scored.squaredError)(s)/stat.PopVariance(s.each(scored.observed), s.each(scored.weight))
	}},
}

// each returns a function of every row in use.
func (s scored) each(of func(s scored, row int) float64) []float64 {
	values := make([]float64, len(s.used))
	for k, i := range s.used {
		values[k] = of(s, i)
	}
	return values
}

// meanOf returns the score that is a function's weighted mean over the rows.
func meanOf(of func(s scored, row int) float64) func(scored) float64 {
	return func(s scored) float64 { return stat.Mean(s.each(of), s.each(scored.weight)) }
}

func (s scored) weight(i int) float64 {
	if s.rows.Weights == nil {
		return 1
	}
	return s.rows.Weights[i]
}

func (s scored) margin(i int) float64       { return s.margins[i][0] }
func (s scored) observed(i int) float64     { return s.rows.Target[i] }
func (s scored) residual(i int) float64     { return s.observed(i) - s.predicted(i) }
func (s scored) squaredError(i int) float64 { return s.residual(i) * s.residual(i) }

// hit is the share of a row's trials whose class is the predicted one.
func (s scored) hit(i int) float64 {
	if s.loss.Traits().Target == datafit.Level {
		return 1 - min(1, math.Abs(s.residual(i)))
	}
	return 1 - math.Abs(classOf(s.margin(i))-s.observed(i))
}

func (s scored) rowLoss(i int) float64 {
	if loss, ok := s.loss.(datafit.RowLoss); ok {
		return loss.Evaluate(nil, nil, nil, s.margins[i], s.rows.Target[i:i+1])
	}
	return -s.logChances(i)[int(s.observed(i))]
}

func (s scored) areaUnderCurve() float64 {
	return weightedAUC(s.each(scored.margin), s.each(scored.observed), s.each(scored.weight))
}

// AUC is the chance that a row of class 1 scores above a row of class 0, a tie counting half.
// It is NaN unless both classes occur.
func AUC(scores, classes []float64) float64 {
	return weightedAUC(scores, classes, slices.Repeat([]float64{1}, len(scores)))
}

// weightedAUC takes the share of each row's weight that is of class 1.
func weightedAUC(scores, shares, weights []float64) float64 {
	var sorted, parts []float64
	var isPositive []bool
	for i, share := range shares {
		for class, part := range [...]float64{1 - share, share} {
			if part > 0 {
				sorted, parts, isPositive = append(sorted, scores[i]), append(parts, part*weights[i]), append(isPositive, class == 1)
			}
		}
	}
	if !slices.Contains(isPositive, false) || !slices.Contains(isPositive, true) {
		return math.NaN()
	}
	stat.SortWeightedLabeled(sorted, isPositive, parts)
	hits, falseAlarms, _ := stat.ROC(nil, sorted, isPositive, parts)
	// Rounding in weighted sums may leave the rates a last digit out of order.
	slices.Sort(falseAlarms)
	return integrate.Trapezoidal(falseAlarms, hits)
}

// Summary says in a few lines what was predicted, and how well.
func (p *Predictions) Summary() []string {
	s, incomplete := scored{Predictions: p}, 0
	for i, z := range p.margins {
		if math.IsNaN(z[0]) {
			incomplete++
		} else if p.rows.Target != nil && !math.IsNaN(s.observed(i)) && s.weight(i) > 0 && (p.rows.Time == nil || !math.IsNaN(p.rows.Time[i])) {
			s.used = append(s.used, i)
		}
	}
	lines := []string{fmt.Sprintf("predicted %s: %s", result.Plural(len(p.margins)-incomplete, "row"), p.loss.Traits().Prediction)}
	if incomplete > 0 {
		lines = append(lines, fmt.Sprintf("no prediction for %s with a missing cell", result.Plural(incomplete, "row")))
	}
	if len(s.used) > 0 {
		lines = append(lines, fmt.Sprintf("on %s with a target: %s", result.Plural(len(s.used), "row"), p.scoresInWords(s)))
	}
	if !p.status.Succeeded() {
		lines = append(lines, fmt.Sprintf("warning: the run ended %q, so its coefficients are no solution", p.status))
	}
	return lines
}

func (p *Predictions) scoresInWords(s scored) string {
	var phrases []string
	for _, score := range scores {
		if p.loss.Traits().Scores&score.kind == 0 {
			continue
		}
		value := score.of(s)
		if result.Number(value).Known() {
			phrases = append(phrases, fmt.Sprintf("%s %.6g", score.name, value))
		} else {
			phrases = append(phrases, score.name+" undefined")
		}
	}
	return strings.Join(phrases, ", ")
}
