// Package predict applies a fitted model to new rows, and scores it where their target is known.
package predict

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// Predictions has an entry for every row of a file, in its order.
type Predictions struct {
	family family
	model  *result.Model
	status driver.Status
	// margins are NaN for a row with a missing feature. Observed is nil if the file has no target.
	margins, observed []float64
}

// Rows predicts the rows of the file at path.
func Rows(r *result.Result, path string, format dataset.Format) (*Predictions, error) {
	if r.Model == nil {
		return nil, usererr.New("the result has no model to predict with").WithFix("give the result of a problem that has a model")
	}
	family, known := families[r.Model.Loss]
	if !known {
		return nil, usererr.New("the result's loss %q is not known", r.Model.Loss).WithFix("upgrade ringsolve")
	}
	selection := selectionOf(r.Model, family, format)
	if !slices.EqualFunc(selection.Names(), r.Names, dataset.SameName) || len(r.X) != len(r.Names) {
		return nil, usererr.New("the result's variables are not those of its model").WithFix("give the result file as solve wrote it")
	}
	if slices.ContainsFunc(r.X, func(v float64) bool { return !result.Number(v).Known() }) {
		return nil, usererr.New("the run ended %s, with coefficients that are not numbers", r.Status).WithFix("solve the problem again")
	}
	rows, err := dataset.ReadNewRows(path, selection)
	if err != nil {
		return nil, err
	}
	return &Predictions{family: family, model: r.Model, status: r.Status, margins: marginsOf(rows.Matrix, r.X), observed: rows.Target}, nil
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

func selectionOf(m *result.Model, f family, format dataset.Format) dataset.Selection {
	s := dataset.Selection{
		Target: m.Target, TargetKind: f.target, Positive: m.Positive,
		Columns: m.Columns, Categories: m.Categories, Intercept: m.Intercept, Format: format,
	}
	if m.Positive != nil {
		s.TargetKind = dataset.TargetBinary
	}
	if m.Target == "" {
		s.FeatureCount = len(m.Features)
	} else {
		s.Features = append([]string{}, m.Features...) // never nil, which would mean all columns
	}
	return s
}

// WriteCSV writes a line for each row. The prediction is empty where a feature is missing.
func (p *Predictions) WriteCSV(w io.Writer) error {
	classifies := p.family.target == dataset.TargetBinary
	line := []string{"row", "prediction"}
	if classifies {
		line = append(line, "class")
	}
	if p.observed != nil {
		line = append(line, "observed")
	}
	out := csv.NewWriter(w)
	_ = out.Write(line) // the writer keeps its first error
	for i, z := range p.margins {
		line = append(line[:0], strconv.Itoa(i+1), result.Number(p.family.mean(z)).Cell())
		if classifies {
			line = append(line, result.Number(classOf(z)).Cell())
		}
		if p.observed != nil {
			line = append(line, result.Number(p.observed[i]).Cell())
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
