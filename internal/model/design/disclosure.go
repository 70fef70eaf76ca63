package design

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
)

// negligible is the share of a column's largest deviation below which a row hides no other.
// An exact test would let exp(-1000 * (id - 7)^2) stand in for id == 7.
const negligible = 1e-3

func (s Site) isTooFew(rows int) bool { return rows > 0 && rows < s.MinCellRows }

func (s Site) refusal(what string) *usererr.Error {
	return usererr.New("%s sets apart fewer rows than the site's policy.min_cell_rows, %d", what, s.MinCellRows).
		WithFix("sums over so few rows would show them; use wider groups, or leave it out")
}

// checkSubset counts what the subset keeps and leaves out. Rows that would be dropped anyway hide nobody.
func (f *Frame) checkSubset(fates []fate) error {
	if f.model.subset == nil || f.model.purpose == predicting {
		return nil
	}
	outside, usable := 0, 0
	for _, fate := range fates {
		if fate&outsideSubset != 0 {
			outside++
		}
		if fate == outsideSubset {
			usable++
		}
	}
	if f.model.purpose == describing {
		outside += f.Dropped
	}
	if slices.ContainsFunc([]int{len(f.kept), outside, usable}, f.site.isTooFew) {
		return f.site.refusal("the subset "+f.model.subset.String()).WithPrivate("it keeps %d usable rows and leaves out %d", len(f.kept), usable)
	}
	return nil
}

// checkInputs applies the rule to the weights and to each expression, and to the conditions
// within them: beside x, x + (id == 7) is as good as id == 7.
func (f *Frame) checkInputs(fates []fate, inputs []input) error {
	if f.site.MinCellRows <= 1 {
		return nil
	}
	if err := f.checkWeights(fates); err != nil {
		return err
	}
	for _, in := range inputs {
		if in.Column() != "" {
			continue
		}
		for _, e := range append(in.Conditions(), in.Expr) {
			values, err := f.data.glance(e)
			if err != nil {
				return err
			}
			if f.site.setsApart(values, f.kept) {
				return f.site.refusal(in.String())
			}
		}
		if in.kind == table.Text {
			if _, counts, _ := f.labels(in.Expr); slices.ContainsFunc(counts, f.site.isTooFew) {
				return f.site.refusal("a level of " + in.String())
			}
		}
	}
	return nil
}

func (f *Frame) checkWeights(fates []fate) error {
	if f.model.weights == nil {
		return nil
	}
	weights, err := f.data.evaluate(f.model.weights)
	if err != nil {
		return err
	}
	zeros := 0
	for _, fate := range fates {
		if fate == weightless {
			zeros++
		}
	}
	if f.site.isTooFew(zeros) || zeros > 0 && f.site.isTooFew(len(f.kept)) || f.site.setsApart(weights, f.kept) {
		return f.site.refusal("weighting by " + f.model.weights.String())
	}
	return nil
}

// checkInteractions applies the rule to each column of a product.
func (f *Frame) checkInteractions(terms []codedTerm, names []string) error {
	for _, t := range terms {
		if len(t.parts) < 2 || f.site.MinCellRows <= 1 {
			continue
		}
		if column := f.site.columnSettingApart(f.kept, t.width, t.at); column >= 0 {
			// The column's name has a level, which may be one that this site must not name.
			return f.site.refusal("a column of the interaction "+f.model.namesOf(t)[0]).WithPrivate("it is %s", names[t.first+column])
		}
	}
	return nil
}

func (s Site) setsApart(values []float64, rows []int32) bool {
	return s.columnSettingApart(rows, 1, func(row int32) (int, float64) {
		if !isFinite(values[row]) {
			return -1, 0 // which is an error of its own, and must not hide the other rows
		}
		return 0, values[row]
	}) >= 0
}

// columnSettingApart returns a column in which all rows but too few have one value, or nearly, or else -1.
// entry gives the one column in which a row may not be 0, which is -1 if there is none.
func (s Site) columnSettingApart(rows []int32, width int, entry func(row int32) (int, float64)) int {
	// If fewer than k rows stand apart, the median of any 2k − 1 is the others' value.
	sample := rows[:min(len(rows), 2*s.MinCellRows-1)]
	sampled, centre := make([][]float64, width), make([]float64, width)
	for _, row := range sample {
		if j, value := entry(row); j >= 0 {
			sampled[j] = append(sampled[j], value)
		}
	}
	for j, values := range sampled {
		if values != nil {
			values = append(values, make([]float64, len(sample)-len(values))...)
			slices.Sort(values)
			centre[j] = values[len(values)/2]
		}
	}
	deviations := func(visit func(j, rows int, deviation float64)) {
		entries := make([]int, width)
		for _, row := range rows {
			if j, value := entry(row); j >= 0 {
				entries[j]++
				visit(j, 1, math.Abs(value-centre[j]))
			}
		}
		for j, count := range entries {
			if count < len(rows) {
				visit(j, len(rows)-count, math.Abs(centre[j]))
			}
		}
	}
	largest, apart := make([]float64, width), make([]int, width)
	deviations(func(j, _ int, deviation float64) { largest[j] = max(largest[j], deviation) })
	deviations(func(j, rows int, deviation float64) {
		if deviation > negligible*largest[j] {
			apart[j] += rows
		}
	})
	return slices.IndexFunc(apart, s.isTooFew)
}

const (
	// A column with at most fewLabels labels is taken for a category, however thinly they are spread.
	fewLabels = 20
	// A column with more, and fewer than rowsPerLabel rows to each, is taken for people and their visits.
	rowsPerLabel = 10
)

// mayIdentify reports whether a column's labels may be names or numbers of people. None of them is then sent,
// not even one that enough rows have: the name may be common, or the patient often seen.
func (f *Frame) mayIdentify(v formula.Variable, labels int) bool {
	rows := len(f.kept)
	if name := v.Expr.Column(); name != "" {
		// The whole column counts, or subsets could have it a few labels at a time.
		whole := f.data.column(name)
		rows, labels = f.data.table.Rows-whole.Missing, max(labels, len(whole.Labels))
	}
	if f.site.MinCellRows <= 1 {
		// A term in factor() is no oversight, as in a paired design whose pairs lie at two sites.
		intended := f.site.IsCoordinators && v.Role == formula.Factor && slices.Contains(f.terms.Variables, v)
		return labels > fewLabels && labels == rows && !intended
	}
	return labels > fewLabels && rows < rowsPerLabel*labels || f.model.isCluster(v)
}
