package path

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// census counts the rows of each label.
type census struct {
	// count is the number of folds to deal, or 0 to take them from the column.
	count        int
	pooledWeight float64
	// rows and weight have an entry for each label. Rows under noFold have a value that cannot be a label.
	rows, weight []float64
}

func (c *census) args(f *round.Fields) {
	round.Index(f, &c.count, MaxFolds+1)
	f.Number(&c.pooledWeight)
}

func (c *census) total(f *round.Fields) {
	labels := c.count + 1
	if c.count == 0 {
		labels = int(labelLimit)
	}
	f.Vector(labels, &c.rows, &c.weight)
}

// fold is a set of rows to hold out.
type fold struct {
	label label
	// share and rest are its share of the weight and that of the training rows.
	share, rest float64
}

// agreeFolds has the sites deal their rows. It returns the fold that holds nothing out, and then the others.
func (m *Method) agreeFolds(ctx context.Context) ([]fold, error) {
	s := m.Settings
	c := census{count: s.Folds, pooledWeight: m.Problem.Model.Weight}
	if !s.Validates() {
		c.count = 1
	}
	if err := m.link.Sum(ctx, opFolds, c.args, c.total); err != nil {
		return nil, err
	}
	folds := []fold{{label: noFold, rest: 1}}
	if !s.Validates() {
		return folds, nil
	}
	if c.rows[noFold] > 0 {
		return nil, usererr.At(s.Origin, "the column %q has a value that is not a whole number from 0 to %d", s.FoldColumn, labelLimit-2).
			WithFix("number the folds 1, 2, 3 and so on")
	}
	leastRows, whole := max(1, m.LeastRows), 0.0
	for l := noFold + 1; int(l) < len(c.rows); l++ {
		if c.rows[l] == 0 && s.Folds == 0 {
			continue
		}
		if c.rows[l] < float64(leastRows) {
			return nil, tooFewRows(s, leastRows)
		}
		folds, whole = append(folds, fold{label: l, share: c.weight[l]}), whole+c.weight[l]
	}
	count := len(folds) - 1
	if count < 2 || count > MaxFolds {
		return nil, usererr.At(s.Origin, "cross-validation needs from 2 to %d folds, and the column %q makes %d", MaxFolds, s.FoldColumn, count).
			WithFix("name a column that numbers the folds, or give a count, as in folds: 10")
	}
	for k := 1; k < len(folds); k++ {
		folds[k].share, folds[k].rest = folds[k].share/whole, (whole-folds[k].share)/whole
	}
	return folds, nil
}

func tooFewRows(s *Settings, least int) error {
	if least == 1 {
		return usererr.At(s.Origin, "one of the %d folds has no rows", s.Folds).WithFix("use fewer folds")
	}
	return usererr.At(s.Origin, "a fold has fewer than %d rows at all sites together, which a site's policy.min_cell_rows asks for", least).
		WithFix("its sums would show those rows; use fewer folds, or merge the small ones")
}

// labelsOf returns the label of each of a site's rows.
func labelsOf(rows *driver.ModelRows, count int) []label {
	labels := make([]label, len(rows.Target))
	if count > 0 {
		deal(labels, rows, count)
		return labels
	}
	for i, value := range rows.Fold {
		if value == math.Trunc(value) && value >= 0 && value+1 < float64(labelLimit) {
			labels[i] = label(value) + 1
		}
	}
	return labels
}

// deal shuffles the rows by a hash of their contents, so that their order does not matter, and deals them
// like cards. Each site begins at a fold of its own, or the first folds would get every site's spare rows.
func deal(labels []label, rows *driver.ModelRows, count int) {
	if count == 1 {
		for i := range labels {
			labels[i] = 1
		}
		return
	}
	type card struct {
		hash uint64
		row  int
	}
	cards := make([]card, len(labels))
	parallel.For(len(cards), rows.Matrix.Stored(), func(from, to int) {
		for i := from; i < to; i++ {
			cards[i] = card{hashRow(rows, i), i}
		}
	})
	slices.SortFunc(cards, func(a, b card) int { return cmp.Compare(a.hash, b.hash) })
	for k, c := range cards {
		labels[c.row] = 1 + label((mix(cards[0].hash)%uint64(count)+uint64(k))%uint64(count))
	}
}

// hashRow is the same for a row stored dense and stored sparse.
func hashRow(rows *driver.ModelRows, i int) uint64 {
	var sum uint64
	switch a := rows.Matrix.(type) {
	case *matrix.Dense:
		for j, v := range a.Row(i) {
			sum += hashCell(j, v)
		}
	case *matrix.Sparse:
		index, value := a.Row(i)
		for k, j := range index {
			sum += hashCell(int(j), value[k])
		}
	}
	for k, role := range [...][]float64{rows.Target, rows.Weights, rows.Offset, rows.Time} {
		if role != nil {
			sum += hashCell(-1-k, role[i])
		}
	}
	return mix(sum)
}

func hashCell(column int, value float64) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	if value == 0 {
		return 0
	}
	return mix(math.Float64bits(value) + uint64(column)*goldenRatio)
}

// mix is the finaliser of Steele, Lea and Flood's SplitMix64.
func mix(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
