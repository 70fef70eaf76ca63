package table

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/cell"
)

const (
	// footerRows is how many of a table's last rows may be a summary of the others.
	footerRows = 8
	// mostWatched columns are evidence enough of one.
	mostWatched = 8
)

// watchedFields returns the places of the first few fields that may hold a statistic.
func watchedFields(p *Plan) []int {
	var watched []int
	for k := range p.Fields {
		if f := &p.Fields[k]; f.IsNumeric() && f.Kind != cell.Surveyed && len(watched) < mostWatched {
			watched = append(watched, k)
		}
	}
	return watched
}

// moments describes the numbers of a column.
type moments struct {
	// squares is the sum of the squared deviations from the mean.
	count, mean, squares, least, most float64
}

// momentsOf takes every stride'th value that is a number.
func momentsOf(values []float64, stride int) moments {
	i := 0
	for i < len(values) && math.IsNaN(values[i]) {
		i += stride
	}
	if i >= len(values) {
		return moments{}
	}
	shift, least, most := values[i], values[i], values[i]
	var count int
	var sum, squares float64
	for ; i < len(values); i += stride {
		value := values[i]
		if math.IsNaN(value) {
			continue
		}
		if value < least || value > most {
			least, most = min(least, value), max(most, value)
		}
		count, sum, squares = count+1, sum+(value-shift), squares+(value-shift)*(value-shift)
	}
	n := float64(count)
	return moments{n, shift + sum/n, max(0, squares-sum*sum/n), least, most}
}

// merge uses the update of Chan, Golub and LeVeque.
func (m *moments) merge(other moments) {
	switch {
	case m.count == 0:
		*m = other
	case other.count > 0:
		count, gap := m.count+other.count, other.mean-m.mean
		*m = moments{
			count, m.mean + gap*other.count/count, m.squares + other.squares + gap*gap*m.count*other.count/count,
			min(m.least, other.least), max(m.most, other.most),
		}
	}
}

// lastRow is one of the last rows, with its values in the watched fields.
type lastRow struct {
	line      int
	values    [mostWatched]float64
	text      []byte
	isDropped bool
}

// ending is a run of rows as its last few, and the moments of those above them.
type ending struct {
	above [mostWatched]moments
	rows  int
	last  []lastRow
}

func (e *ending) take(b *Block, watched []int, gaps Gaps) {
	e.rows, e.last = b.filled, e.last[:0]
	above := max(0, b.filled-footerRows)
	for w, k := range watched {
		e.above[w] = moments{}
		if above > 0 {
			e.above[w] = momentsOf(b.Values[k:above*b.width], b.width)
		}
	}
	for i := above; i < b.filled && len(watched) > 0; i++ {
		row := lastRow{line: int(b.Lines[i]), isDropped: gaps == Drop && b.Reader.GaveNaN && slices.ContainsFunc(b.Row(i), math.IsNaN)}
		for w, k := range watched {
			row.values[w] = b.Row(i)[k]
		}
		if b.Text != nil {
			row.text = b.Text(i)
		}
		e.last = append(e.last, row)
	}
}

// footer is the ending of all rows so far.
type footer struct {
	ending
	watched []int
	// texts are buffers for the last rows, whose block will be used again.
	texts [footerRows][]byte
	added int
}

func (f *footer) add(later *ending) {
	f.rows += later.rows
	for w := range f.watched {
		f.above[w].merge(later.above[w])
	}
	for _, row := range later.last {
		if len(f.last) == footerRows {
			f.absorb(&f.above, f.last[0])
			f.last = slices.Delete(f.last, 0, 1)
		}
		text := &f.texts[f.added%footerRows]
		*text = append((*text)[:0], row.text...)
		row.text = *text
		f.last, f.added = append(f.last, row), f.added+1
	}
}

func (f *footer) absorb(into *[mostWatched]moments, row lastRow) {
	for w := range f.watched {
		into[w].merge(momentsOf(row.values[w:w+1], 1))
	}
}
