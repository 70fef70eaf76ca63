package dataset

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"sort"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

var libsvmLine = regexp.MustCompile(`^([^\s:,;]+\s+)?(qid:\d+\s+)?\d+:[-+.,\deE]+(\s+\d+:[-+.,\deE]+)*\s*(#.*)?$`)

func looksLikeLIBSVM(cells [][]byte) bool { return libsvmLine.Match(bytes.Join(cells, []byte{' '})) }

// isLIBSVM judges by the first few lines, so that a fault in the first is reported as one.
func isLIBSVM(text []byte) bool {
	for i, tried := 0, 0; i < len(text) && tried < 3; {
		var line []byte
		line, i = cutLine(text, i)
		if line = trim(line); len(line) > 0 && line[0] != '#' && !isNumber(line) {
			if libsvmLine.Match(line) {
				return true
			}
			tried++
		}
	}
	return false
}

// sparseReader fills compressed rows from lines of a label and index:value pairs.
type sparseReader struct {
	*source
	selection Selection
	gaps      gapRule
	label     field
	entry     field

	out              *matrix.Sparse
	target           []float64
	entries, dropped int
}

func readLIBSVM(src *source, s Selection, gaps gapRule) (*Rows, error) {
	needsTarget := src.fault(0, "the model names no target, and this is not a LIBSVM file").
		WithFix("add target: with the column to explain, and list any features by name")
	if src.startsWith(zipMagic) {
		return nil, needsTarget
	}
	text, err := src.decode(s.Format.Encoding)
	if err != nil {
		return nil, err
	}
	if !isLIBSVM(text) {
		return nil, needsTarget
	}
	src.note("LIBSVM")
	r := &sparseReader{
		source: src, selection: s, gaps: gaps, label: targetField(s, "the label"),
		entry: field{kind: kindNumber, title: "an entry", advice: "write each entry as index:value"},
	}
	if err := r.read(); err != nil {
		return nil, err
	}
	rows := &Rows{FeatureCount: r.out.Cols, Matrix: r.out, Target: r.target, Dropped: r.dropped}
	if s.Intercept {
		for _, end := range r.out.Start[1:] {
			r.out.Index[end-1] = int32(r.out.Cols)
		}
		r.out.Cols++
	}
	if !slices.ContainsFunc(r.target, func(b float64) bool { return !math.IsNaN(b) }) {
		rows.Target = nil
	}
	return rows, nil
}

func (r *sparseReader) read() error {
	if r.selection.FeatureCount > maxDimension {
		return r.tooLarge(0, "the count of features")
	}
	start, colons := place{line: 1}, 0
	lines, err := r.countLines(start, func(c chunk, lines int) error {
		colons += bytes.Count(c.text, []byte{':'})
		return r.afford(12*float64(colons) + 28*float64(lines))
	})
	if err != nil {
		return err
	}
	room := colons + lines*int(oneIf(r.selection.Intercept))
	r.out = &matrix.Sparse{
		Cols: r.selection.FeatureCount, Start: make([]int, lines+1),
		Index: matrix.Allocate[int32](room), Value: matrix.Allocate[float64](room),
	}
	r.target = make([]float64, lines)
	chunks, err := r.chunks(start, dialect{})
	if err != nil {
		return err
	}
	values := valueReader{mark: r.selection.Format.mark(), findMark: func() byte { return noMark }, pointIsPlain: true}
	if err := chunks.parseAll(func() chunkParser { return &lineParser{sparseReader: r, values: values} }); err != nil {
		return err
	}
	r.out.Start, r.target = r.out.Start[:r.out.Rows+1], r.target[:r.out.Rows]
	r.out.Index, r.out.Value = r.out.Index[:r.entries], r.out.Value[:r.entries]
	return r.afford(8 * float64(r.out.Cols))
}

// lineParser is one goroutine's part of a [sparseReader].
type lineParser struct {
	*sparseReader
	values valueReader
	// The chunk's rows: their entries, where each ends, and their labels.
	index  []int32
	value  []float64
	ends   []int
	labels []float64

	width, droppedHere   int
	firstRow, firstEntry int
}

var words = dialect{' '}

func (p *lineParser) parse(c chunk) error {
	p.index, p.value, p.ends, p.labels, p.droppedHere = p.index[:0], p.value[:0], p.ends[:0], p.labels[:0], 0
	for i := 0; i < len(c.text); {
		next, bad := p.parseLine(c.text, i)
		if bad != nil {
			bad.Line = c.lineAt(i)
			return bad
		}
		i = next
	}
	return nil
}

func (p *lineParser) parseLine(text []byte, i int) (next int, bad *usererr.Error) {
	cell, next, last := words.cell(text, i)
	if len(cell) == 0 && last || bytes.HasPrefix(cell, []byte{'#'}) {
		_, next = cutLine(text, i)
		return next, nil
	}
	if bytes.IndexByte(cell, ':') >= 0 {
		cell, next, last = nil, words.skipPadding(text, i), false
	}
	label, bad := p.readValue(&p.label, cell)
	first, complete, sorted := len(p.index), !math.IsNaN(label), true
	for bad == nil && !last {
		var j int
		var value float64
		if j, value, next, last, bad = p.parseEntry(text, next); j > 0 && value != 0 {
			sorted = sorted && (len(p.index) == first || int32(j-1) > p.index[len(p.index)-1])
			complete = complete && !math.IsNaN(value)
			p.index, p.value = append(p.index, int32(j-1)), append(p.value, value)
		}
		p.width = max(p.width, j)
	}
	if bad == nil && !sorted && !sortEntries(p.index[first:], p.value[first:]) {
		bad = p.fault(0, "an index occurs twice in the row").WithFix("keep one entry for each index")
	}
	if !complete && p.gaps == gapsDrop {
		p.index, p.value = p.index[:first], p.value[:first]
		p.droppedHere++
		return next, bad
	}
	if p.selection.Intercept {
		p.index, p.value = append(p.index, 0), append(p.value, 1) // its index is known only at the end
	}
	p.ends, p.labels = append(p.ends, len(p.index)), append(p.labels, label)
	return next, bad
}

// parseEntry reads index:value at i. The index is 0 for what is to be passed over.
func (p *lineParser) parseEntry(text []byte, i int) (j int, value float64, next int, last bool, bad *usererr.Error) {
	colon := i
	for ; colon < len(text) && text[colon]-'0' <= 9; colon++ {
		j = min(10*j+int(text[colon]-'0'), maxDimension+1)
	}
	if colon == i || colon == len(text) || text[colon] != ':' {
		cell, next, last := words.cell(text, i)
		if bytes.HasPrefix(cell, []byte{'#'}) {
			_, next = cutLine(text, i)
			return 0, 0, next, true, nil
		}
		if len(cell) > 0 && !bytes.HasPrefix(cell, []byte("qid:")) {
			bad = (&complaint{"is not of the form index:value", "correct the line"}).about(p.source, 0, &p.entry, cell)
		}
		return 0, 0, next, last, bad
	}
	value, end, ok := scanNumber(text, colon+1, '.')
	if ok {
		next, last, ok = words.closeCell(text, end)
	}
	if !ok {
		var cell []byte
		cell, next, last = words.cell(text, i)
		value, bad = p.readValue(&p.entry, cell[colon+1-i:])
	}
	switch count := p.selection.FeatureCount; {
	case j == 0:
		bad = p.fault(0, "an index is 0, and LIBSVM indices start at 1").
			WithFix("write the files of all sites with indices from 1 (in scikit-learn, zero_based=False)")
	case count > 0 && j > count && p.gaps == gapsKeep: // the fit gave it no weight
		j = 0
	case count > 0 && j > count:
		bad = p.fault(0, "an index is beyond the model's %s", countOf(count, "feature")).
			WithFix("raise features in the model").WithPrivate("the index is %s", text[i:colon])
	case j > maxDimension:
		bad = p.tooLarge(0, "an index")
	}
	return j, value, next, last, bad
}

func (p *lineParser) readValue(f *field, cell []byte) (float64, *usererr.Error) {
	value, bad := p.values.read(f, cell)
	if bad == nil && math.IsNaN(value) && p.gaps == gapsFail {
		bad = missingCell
	}
	if bad != nil {
		return 0, bad.about(p.source, 0, f, cell)
	}
	return value, nil
}

func (p *lineParser) reserve() error {
	p.firstRow, p.firstEntry = p.out.Rows, p.entries
	p.out.Rows += len(p.labels)
	p.out.Cols = max(p.out.Cols, p.width)
	p.entries += len(p.index)
	p.dropped += p.droppedHere
	if p.out.Rows > len(p.target) || p.entries > len(p.out.Index) {
		return p.changed()
	}
	return nil
}

func (p *lineParser) store() {
	copy(p.out.Index[p.firstEntry:], p.index)
	copy(p.out.Value[p.firstEntry:], p.value)
	copy(p.target[p.firstRow:], p.labels)
	for i, end := range p.ends {
		p.out.Start[p.firstRow+i+1] = p.firstEntry + end
	}
}

// sortEntries orders a row by index, and reports whether the indices are distinct.
func sortEntries(index []int32, value []float64) bool {
	sort.Sort(entries{index, value})
	for k := 1; k < len(index); k++ {
		if index[k] == index[k-1] {
			return false
		}
	}
	return true
}

type entries struct {
	index []int32
	value []float64
}

func (e entries) Len() int           { return len(e.index) }
func (e entries) Less(a, b int) bool { return e.index[a] < e.index[b] }
func (e entries) Swap(a, b int) {
	e.index[a], e.index[b] = e.index[b], e.index[a]
	e.value[a], e.value[b] = e.value[b], e.value[a]
}
