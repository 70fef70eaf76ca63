// Package predict applies a fitted model to new rows, and scores it where their target is known.
package predict

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Predictions has an entry for every row of a file, in its order.
type Predictions struct {
	// WithMargins adds the margins to the file of predictions.
	WithMargins bool

	loss    datafit.Loss
	classes []string
	status  driver.Status
	// rows has no Target if the file has none.
	rows datafit.Data
	// margins has those of each row, offset included. They are NaN for a row with a missing feature.
	margins [][]float64
}

// Rows predicts the rows of the file at path.
func Rows(r *result.Result, path string, format dataset.Format) (*Predictions, error) {
	if r.Model == nil {
		return nil, usererr.New("the result has no model to predict with").WithFix("give the result of a problem that has a model")
	}
	spec := problemfile.Loss{Name: r.Model.Loss, Tau: r.Model.Tau, Delta: r.Model.Delta, Parameter: r.Model.Parameter}
	loss, err := lossOf(spec)
	if err != nil {
		return nil, err
	}
	selection := selectionOf(r.Model, spec.TargetKind(), format)
	names, read, err := readerOf(r.Model.Spec, selection, loss)
	if err != nil || !slices.EqualFunc(names, r.Names, dataset.SameName) || len(r.X) != len(r.Names) {
		return nil, usererr.New("the result's variables are not those of its model").WithFix("give the result file as solve wrote it")
	}
	if slices.ContainsFunc(r.X, func(v float64) bool { return !result.Number(v).Known() }) {
		return nil, usererr.New("the run ended %s, with coefficients that are not numbers", r.Status).WithFix("solve the problem again")
	}
	rows, err := read(path)
	if err != nil {
		return nil, err
	}
	return newPredictions(r, loss, datafit.Data{
		Matrix: rows.Matrix, Target: rows.Target, Weights: rows.Weights, Offset: rows.Offset, Time: rows.Time, Strata: rows.Strata,
	}), nil
}

// readerOf returns a model's variables, and what makes its columns from a file.
func readerOf(spec design.Spec, selection dataset.Selection, loss datafit.Loss) (names []string, read func(path string) (*design.Rows, error), err error) {
	if spec.Found == nil {
		return selection.Names(), func(path string) (*design.Rows, error) {
			rows, err := dataset.ReadNewRows(path, selection)
			if err != nil {
				return nil, err
			}
			return &design.Rows{Rows: *rows}, nil
		}, nil
	}
	model, err := design.Compile(spec, selection, loss)
	if err != nil {
		return nil, nil, err
	}
	layout, err := model.Layout()
	if err != nil {
		return nil, nil, err
	}
	return layout.Variables.Names, model.ReadNew, nil
}

func lossOf(spec problemfile.Loss) (datafit.Loss, error) {
	kind, known := datafit.Find(spec.Name)
	if !known {
		return nil, usererr.New("the result's loss %q is not known", spec.Name).WithFix("upgrade ringsolve")
	}
	if loss, err := spec.Build(); err == nil {
		return loss, nil
	}
	// No prediction depends on the parameter.
	return kind.Default(), nil
}

// newPredictions takes rows with a column for each variable of one block of r.X.
func newPredictions(r *result.Result, loss datafit.Loss, rows datafit.Data) *Predictions {
	count, width := rows.Matrix.Dims()
	blocks := len(r.X) / width
	p := &Predictions{loss: loss, classes: r.Model.Classes, status: r.Status, rows: rows}
	p.margins = slices.Collect(slices.Chunk(make([]float64, count*blocks), blocks))
	for k := range blocks {
		for i, product := range marginsOf(rows.Matrix, r.X[k*width:(k+1)*width]) {
			p.margins[i][k] = product
			if rows.Offset != nil {
				p.margins[i][k] += rows.Offset[i]
			}
		}
	}
	return p
}

// predicted returns the prediction for row i: a level's index where the target has levels.
func (p *Predictions) predicted(i int) float64 {
	z := p.margins[i][0]
	if loss, ok := p.loss.(datafit.RowLoss); ok {
		return loss.Mean(z)
	}
	if p.loss.Traits().Target == datafit.Level && !math.IsNaN(z) {
		return float64(floats.MaxIdx(p.logChances(i)))
	}
	return math.Exp(z)
}

// logChances returns the logarithm of each level's probability in row i, the reference's first.
func (p *Predictions) logChances(i int) []float64 {
	logs := append([]float64{0}, p.margins[i]...)
	floats.AddConst(-floats.LogSumExp(logs), logs)
	return logs
}

// marginsOf adds a sparse row up in order, so that rows which differ only where x is 0 tie exactly, as AUC needs.
func marginsOf(a matrix.Matrix, x []float64) []float64 {
	count, _ := a.Dims()
	margins := make([]float64, count)
	sparse, isSparse := a.(*matrix.Sparse)
	if !isSparse {
		matrix.MulVec(margins, a, x)
		return margins
	}
	for i := range margins {
		index, value := sparse.Row(i)
		for k, j := range index {
			margins[i] += value[k] * x[j]
		}
	}
	return margins
}

func selectionOf(m *result.Model, target dataset.TargetKind, format dataset.Format) dataset.Selection {
	s := dataset.Selection{
		Target: m.Target, TargetKind: target, Positive: m.Positive, Negative: m.Negative, MissingValues: m.MissingValues,
		Columns: m.Columns, Categories: m.Categories, Intercept: m.Intercept, Format: format,
	}
	if m.Positive != nil || m.Negative != nil {
		s.TargetKind = dataset.TargetBinary
	}
	if m.Target == "" {
		s.FeatureCount = len(m.Features)
	} else {
		s.Features = append([]string{}, m.Features...) // never nil, which would mean all columns
	}
	return s
}

// column is one column of the predictions' file.
type column struct {
	name string
	cell func(row int) string
}

func numbers(name string, value func(row int) float64) column {
	return column{name, func(row int) string { return result.Number(value(row)).Cell() }}
}

// levels is a column of the target's levels, given their indices.
func (p *Predictions) levels(name string, index func(row int) float64) column {
	return column{name, func(row int) string {
		level := index(row)
		if !math.IsNaN(level) {
			return p.classes[int(level)]
		}
		return ""
	}}
}

func (p *Predictions) columns() []column {
	target, ofTargets := p.loss.Traits().Target, numbers
	if target == datafit.Level {
		ofTargets = p.levels
	}
	columns := []column{{"row", func(i int) string { return strconv.Itoa(i + 1) }}, ofTargets("prediction", p.predicted)}
	if target == datafit.Binary {
		columns = append(columns, numbers("class", func(i int) float64 { return classOf(p.margins[i][0]) }))
	}
	for k, class := range p.classes {
		columns = append(columns, numbers("probability="+class, func(i int) float64 { return math.Exp(p.logChances(i)[k]) }))
	}
	if p.rows.Time != nil {
		columns = append(columns, numbers("time", func(i int) float64 { return p.rows.Time[i] }))
	}
	if p.rows.Target != nil {
		columns = append(columns, ofTargets("observed", func(i int) float64 { return p.rows.Target[i] }))
	}
	if p.WithMargins {
		columns = append(columns, p.marginColumns()...)
	}
	return columns
}

func (p *Predictions) marginColumns() (columns []column) {
	if p.classes == nil {
		return []column{numbers("margin", func(i int) float64 { return p.margins[i][0] })}
	}
	for k, class := range p.classes[1:] {
		columns = append(columns, numbers("margin="+class, func(i int) float64 { return p.margins[i][k] }))
	}
	return columns
}

// WriteCSV writes a line for each row. The prediction is empty where a feature is missing.
func (p *Predictions) WriteCSV(w io.Writer) error {
	columns := p.columns()
	out, line := csv.NewWriter(w), make([]string, len(columns))
	for k, c := range columns {
		line[k] = c.name
	}
	_ = out.Write(line) // the writer keeps its first error
	for i := range p.margins {
		for k, c := range columns {
			line[k] = c.cell(i)
		}
		_ = out.Write(line)
	}
	out.Flush()
	return out.Error()
}

func classOf(z float64) float64 {
	switch {
	case math.IsNaN(z):
		return z
	case z > 0:
		return 1
	}
	return 0
}
