package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
)

// statistic is what a summary row may hold.
type statistic struct {
	name  string
	label *regexp.Regexp
	// of is nil for the median, which moments do not give.
	of func(moments) float64
	// needsLabel is set for those that are values of ordinary rows.
	needsLabel bool
}

func labelled(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(` + words + `)\.? ?(:|\(.*\):?)?$`)
}

var (
	totalLabel     = labelled(`(grand |sub-?|column )?(totals?|sums?)|total g[eé]n[eé]ral|totale|totaal|totalt|summe|summa|suma|somme|gesamt|gesamtergebnis|итого|всего|合计|总计|合計|합계`)
	deviationLabel = labelled(`s\.?d|std|st(d|andard)?[ ._]*dev(iation)?(\.?[sp])?|stabw|standardabweichung|[eé]cart[- ]type`)
	statistics     = []statistic{
		{"sums", totalLabel, func(m moments) float64 { return m.mean * m.count }, false},
		{"means", labelled(`means?|averages?|avg|overall|mittelwert|durchschnitt|moyenne|media|gemiddelde|среднее|平均`), func(m moments) float64 { return m.mean }, false},
		{"standard deviations", deviationLabel, func(m moments) float64 { return math.Sqrt(m.squares / (m.count - 1)) }, false},
		{"standard deviations", deviationLabel, func(m moments) float64 { return math.Sqrt(m.squares / m.count) }, false},
		{"standard errors", labelled(`s\.?e\.?m?|st(d|andard)?[ ._]*err(or)?`), func(m moments) float64 { return math.Sqrt(m.squares / (m.count - 1) / m.count) }, false},
		{"variances", labelled(`var|varian(ce|z)`), func(m moments) float64 { return m.squares / (m.count - 1) }, false},
		{"counts", labelled(`n|counts?|valid n|n valid|obs|anzahl|nombre|effectif`), func(m moments) float64 { return m.count }, false},
		{"minima", labelled(`min|minimum`), func(m moments) float64 { return m.least }, true},
		{"maxima", labelled(`max|maximum`), func(m moments) float64 { return m.most }, true},
		{"medians", labelled(`m[eé]dian[ae]?`), nil, true},
	}
)

// judgeFooter tries each of the last rows against the rows above each footer that it could be part of.
func (c *Collector) judgeFooter(from Source) error {
	const fewestAbove = 3
	f := &c.footer
	above := make([][mostWatched]moments, len(f.last)) // by the row that starts the footer
	soFar := f.above
	for i, row := range f.last {
		above[i] = soFar
		f.absorb(&soFar, row)
	}
	first := len(f.last) - min(len(f.last), f.rows/2, f.rows-fewestAbove) // no footer is longer than its table
	words, inDoubt := f.labels(from.Header().RareWords), 0
	for i := first; i < len(f.last); i++ {
		if f.last[i].isDropped {
			continue
		}
		row := f.suspect(i, &above[i])
		for _, s := range statistics {
			hasLabel := slices.ContainsFunc(words[i], s.label.MatchString)
			if !hasLabel && (s.needsLabel || c.plan.IsMatrix) {
				continue
			}
			of := func(_ int, m moments) float64 { return s.of(m) }
			if s.of == nil {
				columns := c.watchedColumns(from)
				of = func(w int, m moments) float64 { return median(columns, w, int(m.count)) }
			}
			for start := first; start <= i; start++ {
				e := weigh(row, hasLabel, &above[start], of)
				if e.proves(hasLabel) {
					return c.origin.Fault(f.last[i].line, "the row holds the %s of the rows above it", s.name).
						WithFix("remove the summary rows at the end")
				}
				if hasLabel || e.raisesDoubt() {
					inDoubt = cmp.Or(inDoubt, f.last[i].line)
				}
			}
		}
	}
	if inDoubt > 0 {
		_ = c.origin.Warn(inDoubt, "the row is used as data, but it may be a summary of the rows above it").WithFix("remove it if it is one")
	}
	return nil
}

// labels returns the words of each last row that no other has. A file may be sorted by a value such as "total".
func (f *footer) labels(rareWords func(row []byte, line int) []string) [][]string {
	words := make([][]string, len(f.last))
	if rareWords == nil {
		return words
	}
	rowsWith := map[string]int{}
	for i, row := range f.last {
		words[i] = slices.Compact(slices.Sorted(slices.Values(rareWords(row.text, row.line))))
		for _, word := range words[i] {
			rowsWith[word]++
		}
	}
	for i := range words {
		words[i] = slices.DeleteFunc(words[i], func(word string) bool { return rowsWith[word] > 1 })
	}
	return words
}

// watchedColumns reads the source again, and returns nil if it cannot. Only a row labelled as a median needs that.
func (c *Collector) watchedColumns(from Source) [][]float64 {
	p := NewPlan(len(c.plan.Slots), Keep)
	for _, k := range c.footer.watched {
		p.Use(slices.Index(c.plan.Slots, k), c.plan.Fields[k])
	}
	origin := *c.origin // so that the memory is held only for now
	columns := newColumnStore(p)
	again := newCollector(&origin, p, columns)
	if origin.Hold(float64(c.room*c.store.RowBytes())) != nil || from.Scan(p, again) != nil {
		return nil
	}
	for w := range columns.values {
		columns.values[w] = slices.DeleteFunc(columns.values[w][:again.Rows], math.IsNaN)
	}
	return columns.values
}

// median is that of the first count numbers of column w.
func median(columns [][]float64, w, count int) float64 {
	if columns == nil || count > len(columns[w]) {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(columns[w][:count]))
	return (sorted[(count-1)/2] + sorted[count/2]) / 2
}
