package libsvm

import (
	"bytes"
	"math"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// lineParser is one goroutine's part of a [sparseReader].
type lineParser struct {
	*sparseReader
	values cell.Reader
	// The chunk's rows: their entries, where each ends, and their labels.
	index  []int32
	value  []float64
	ends   []int
	labels []float64

	width, droppedHere   int
	firstRow, firstEntry int
}

func (p *lineParser) Parse(c split.Chunk) error {
	p.index, p.value, p.ends, p.labels, p.droppedHere = p.index[:0], p.value[:0], p.ends[:0], p.labels[:0], 0
	for i := 0; i < len(c.Text); {
		next, bad := p.parseLine(c.Text, i)
		if bad != nil {
			bad.Line = c.LineAt(i)
			return bad
		}
		i = next
	}
	return nil
}

func (p *lineParser) parseLine(text []byte, i int) (next int, bad *usererr.Error) {
	written, next, last := split.Words.Cell(text, i)
	if len(written) == 0 && last || bytes.HasPrefix(written, []byte{'#'}) {
		_, next = split.CutLine(text, i)
		return next, nil
	}
	if bytes.IndexByte(written, ':') >= 0 {
		written, next, last = nil, split.Words.SkipPadding(text, i), false
	}
	label, bad := p.readValue(&p.Label, written)
	first, complete, sorted := len(p.index), !math.IsNaN(label), true
	for bad == nil && !last {
		var j int
		var value float64
		j, value, next, last, bad = p.parseEntry(text, next)
		if j > 0 && value != 0 {
			sorted = sorted && (len(p.index) == first || int32(j-1) > p.index[len(p.index)-1])
			complete = complete && !math.IsNaN(value)
			p.index, p.value = append(p.index, int32(j-1)), append(p.value, value)
		}
		p.width = max(p.width, j)
	}
	if bad == nil && !sorted && !matrix.SortEntries(p.index[first:], p.value[first:]) {
		bad = p.Fault(0, "an index occurs twice in the row").WithFix("keep one entry for each index")
	}
	if !complete && p.Gaps == table.Drop {
		p.index, p.value = p.index[:first], p.value[:first]
		p.droppedHere++
		return next, bad
	}
	if p.Intercept {
		p.index, p.value = append(p.index, 0), append(p.value, 1) // its index is known only at the end
	}
	p.ends, p.labels = append(p.ends, len(p.index)), append(p.labels, label)
	return next, bad
}

// parseEntry reads index:value at i. The index is 0 for what is to be passed over.
func (p *lineParser) parseEntry(text []byte, i int) (j int, value float64, next int, last bool, bad *usererr.Error) {
	colon := i
	for ; colon < len(text) && text[colon]-'0' <= 9; colon++ {
		j = min(10*j+int(text[colon]-'0'), source.MaxDimension+1)
	}
	if colon == i || colon == len(text) || text[colon] != ':' {
		written, next, last := split.Words.Cell(text, i)
		if bytes.HasPrefix(written, []byte{'#'}) {
			_, next = split.CutLine(text, i)
			return 0, 0, next, true, nil
		}
		if len(written) > 0 && !bytes.HasPrefix(written, []byte("qid:")) {
			bad = (&cell.Complaint{Cause: "is not of the form index:value", Fix: "correct the line"}).About(p.Origin, 0, &p.entry, written)
		}
		return 0, 0, next, last, bad
	}
	value, end, ok := cell.ScanNumber(text, colon+1, '.')
	ok = ok && p.Missing == nil
	if ok {
		next, last, ok = split.Words.CloseCell(text, end)
	}
	if !ok {
		var written []byte
		written, next, last = split.Words.Cell(text, i)
		value, bad = p.readValue(&p.entry, written[colon+1-i:])
	}
	switch count := p.Features; {
	case j == 0:
		bad = p.Fault(0, "an index is 0, and LIBSVM indices start at 1").
			WithFix("write the files of all sites with indices from 1 (in scikit-learn, zero_based=False)")
	case count > 0 && j > count && p.Gaps == table.Keep: // the fit gave it no weight
		j = 0
	case count > 0 && j > count:
		bad = p.Fault(0, "an index is beyond the model's %s", source.CountOf(count, "feature")).
			WithFix("raise features in the model").WithPrivate("the index is %s", text[i:colon])
	case j > source.MaxDimension:
		bad = p.TooLarge(0, "an index")
	}
	return j, value, next, last, bad
}

func (p *lineParser) readValue(f *cell.Field, written []byte) (float64, *usererr.Error) {
	value, bad := p.values.Read(f, written)
	if bad != nil {
		return 0, bad.About(p.Origin, 0, f, written)
	}
	return value, nil
}

func (p *lineParser) Reserve() error {
	p.firstRow, p.firstEntry = p.out.Rows, p.entries
	p.out.Rows += len(p.labels)
	p.out.Cols = max(p.out.Cols, p.width)
	p.entries += len(p.index)
	p.dropped += p.droppedHere
	if p.out.Rows > len(p.target) || p.entries > len(p.out.Index) {
		return p.Changed()
	}
	return nil
}

func (p *lineParser) Store() {
	copy(p.out.Index[p.firstEntry:], p.index)
	copy(p.out.Value[p.firstEntry:], p.value)
	copy(p.target[p.firstRow:], p.labels)
	for i, end := range p.ends {
		p.out.Start[p.firstRow+i+1] = p.firstEntry + end
	}
}
