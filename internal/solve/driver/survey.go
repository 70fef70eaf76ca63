package driver

import (
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

const (
	// opSurvey takes N. Its total is the census, the stored entries, the sparse sites, and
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
	rows, columns := 0, 0
	if p.Model != nil {
		rows, columns = p.Model.Rows, p.Variables.Count+1
	}
	total := make([]float64, len(counters)+2+2*columns)
	if err := r.Sum(ctx, round.Call{Op: opSurvey, Args: []float64{float64(rows)}}, total); err != nil {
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
	if p.Model.Standardize {
		standardize(p)
	}
	return nil
}

func describeColumns(ctx context.Context, p *Problem, r round.Ring, mean, meanSquare []float64) error {
	n := p.Variables.Count
	variance, reliable := make([]float64, n+1), true
	for j := range variance {
		if !finite(meanSquare[j]) {
			return usererr.New("%s has values too large to square", columnName(p, j)).
				WithFix("give the column in larger units")
		}
		if p.Variables.Intercept && j == n-1 {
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
		if deviation[j] = math.Sqrt(variance[j]); deviation[j] <= constantColumn*math.Abs(mean[j]) {
			deviation[j] = 0
		}
	}
	p.Model.Mean, p.Model.TargetMean = mean[:n:n], mean[n]
	p.Model.Deviation, p.Model.TargetDeviation = deviation[:n:n], deviation[n]
	return nil
}

func columnName(p *Problem, j int) string {
	if j < len(p.Variables.Names) {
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
		if scale[j] = deviation; deviation == 0 {
			scale[j] = 1
		}
	}
	return scale
}

// moments are the means and centred sums of squares of a site's columns, the target last.
type moments struct {
	rows          float64
	mean, squares []float64
}

func measureMoments(a matrix.Matrix, target []float64) moments {
	mean, squares := matrix.ColumnMoments(a)
	targetMean, targetSquares := matrix.ColumnMoments(&matrix.Dense{Rows: len(target), Cols: 1, Data: target})
	return moments{float64(len(target)), append(mean, targetMean...), append(squares, targetSquares...)}
}

// spread sets dst to this site's share of the mean squared deviations from centre, or from 0 if it is nil.
func (m moments) spread(dst, centre []float64, pooledRows float64) {
	for j, offset := range m.mean {
		if centre != nil {
			offset -= centre[j]
		}
		dst[j] = (m.squares[j] + m.rows*offset*offset) / pooledRows
	}
}
