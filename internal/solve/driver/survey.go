package driver

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

const (
	// opWeigh totals Σw and Σ w·offset. Only a weighted model needs it.
	opWeigh     = "survey.weights"
	weighLength = 2
	// opSurvey takes Σw. Its total is the census, the stored entries, the sparse sites, and
	// then the mean and the mean square of each column, the target last.
	opSurvey = "survey.moments"
	// opSpread takes the pooled means, and totals the mean squared deviations from them.
	opSpread = "survey.spread"

	// A variance below this share of the mean square has lost digits to cancellation.
	cancellation = 1e-3
	// A deviation below this share of the mean is the rounding of a constant column.
	constantColumn = 1e-15
)

// Survey fills in p.Private and, given p.Model.Rows, the rest of p.Model. Under standardize
// it scales the public parts. It must be a job's first round.
func Survey(ctx context.Context, p *Problem, r round.Ring) error {
	counters := p.Private.counters()
	weight, columns := 0.0, 0
	if p.Model != nil {
		if err := p.Model.weigh(ctx, r); err != nil {
			return err
		}
		weight, columns = p.Model.Weight, p.Variables.Width()+1
	}
	total := make([]float64, len(counters)+2+2*columns)
	if err := r.Sum(ctx, round.Call{Op: opSurvey, Args: []float64{weight}}, total); err != nil {
		return err
	}
	for i, counter := range counters {
		*counter = int(total[i])
	}
	if p.Model == nil {
		return nil
	}
	total = total[len(counters):]
	p.Model.Stored, p.Model.Sparse = int(total[0]), total[1] > 0
	if err := describeColumns(ctx, p, r, total[2:2+columns], total[2+columns:]); err != nil {
		return err
	}
	if p.Model.Loss.Traits().Target == datafit.Event && p.Model.TargetMean == 0 {
		return usererr.New("no row ends in an event, so there is nothing to fit").WithFix("check which code the model takes for the event")
	}
	if p.Model.Standardize {
		standardize(p)
	}
	return nil
}

func (m *Model) weigh(ctx context.Context, r round.Ring) error {
	m.Weight = float64(m.Rows)
	if !m.Weighted {
		return nil
	}
	total := make([]float64, weighLength)
	if err := r.Sum(ctx, round.Call{Op: opWeigh}, total); err != nil {
		return err
	}
	if !(total[0] > 0) || !finite(total[0]) || !finite(total[1]) {
		return usererr.New("the rows' weights add up to 0, or they or the offsets are too large to add").
			WithFix("check the model's weights and offset")
	}
	m.Weight, m.OffsetMean = total[0], total[1]/total[0]
	return nil
}

func describeColumns(ctx context.Context, p *Problem, r round.Ring, mean, meanSquare []float64) error {
	n := p.Variables.Width()
	variance, reliable := make([]float64, n+1), true
	for j := range variance {
		if !finite(meanSquare[j]) {
			return usererr.New("%s has values too large to square", columnName(p, j)).
				WithFix("give the column in larger units")
		}
		if j < n && p.Variables.IsIntercept(j) {
			mean[j] = 1
			continue
		}
		variance[j] = meanSquare[j] - mean[j]*mean[j]
		reliable = reliable && variance[j] >= cancellation*meanSquare[j]
	}
	if !reliable {
		if err := r.Sum(ctx, round.Call{Op: opSpread, Args: mean}, variance); err != nil {
			return err
		}
	}
	deviation := variance
	for j := range deviation {
		deviation[j] = math.Sqrt(variance[j])
		if deviation[j] <= constantColumn*math.Abs(mean[j]) {
			deviation[j] = 0
		}
	}
	p.Model.Mean, p.Model.TargetMean = slices.Repeat(mean[:n], p.Variables.Blocks()), mean[n]
	p.Model.Deviation, p.Model.TargetDeviation = slices.Repeat(deviation[:n], p.Variables.Blocks()), deviation[n]
	if p.Model.Loss.Traits().ShiftInvariant {
		clear(p.Model.Mean)
	}
	return nil
}

func columnName(p *Problem, j int) string {
	if j < len(p.Variables.Names) && j < p.Variables.Width() {
		return "column " + p.Variables.Names[j]
	}
	return "a column of the model"
}

func standardize(p *Problem) {
	scale := p.Model.Scale()
	for i := range p.Public {
		part := &p.Public[i]
		part.Scale = scale
		if part.Over != nil {
			part.Scale = make([]float64, len(part.Over))
			for k, j := range part.Over {
				part.Scale[k] = scale[j]
			}
		}
	}
}

// Scale returns the deviations, with 1 for each constant column: what standardize multiplies by.
func (m *Model) Scale() []float64 {
	scale := make([]float64, len(m.Deviation))
	for j, deviation := range m.Deviation {
		scale[j] = deviation
		if deviation == 0 {
			scale[j] = 1
		}
	}
	return scale
}

// moments are the weighted means and centred sums of squares of a site's columns, the target last.
type moments struct {
	weight        float64
	mean, squares []float64
}

func measureMoments(rows *ModelRows) moments {
	count := len(rows.Target)
	mean, squares := matrix.WeightedMoments(rows.Matrix, rows.Weights)
	targetMean, targetSquares := matrix.WeightedMoments(&matrix.Dense{Rows: count, Cols: 1, Data: rows.Target}, rows.Weights)
	m := moments{float64(count), append(mean, targetMean...), append(squares, targetSquares...)}
	if rows.Weights != nil {
		m.weight = floats.Sum(rows.Weights)
	}
	return m
}

// spread sets dst to this site's share of the mean squared deviations from centre, or from 0 if it is nil.
func (m moments) spread(dst, centre []float64, pooledWeight float64) {
	for j, offset := range m.mean {
		if centre != nil {
			offset -= centre[j]
		}
		dst[j] = (m.squares[j] + m.weight*offset*offset) / pooledWeight
	}
}
