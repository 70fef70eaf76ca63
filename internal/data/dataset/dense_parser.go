package dataset

import (
	"bytes"
	"math"
	"slices"
)

// rowParser is one goroutine's part of a [denseReader].
type rowParser struct {
	*denseReader
	values valueReader
	// block holds a value for each field of each row of the chunk.
	block []float64
	cells [][]byte
	chunk chunk
	// sumsHere is the chunk's share of droppedSums.
	sumsHere []float64
	// starts has the offset of each row that is not empty. The last of them is row number filledRows.
	starts                                  []int
	rows, filledRows, droppedHere, firstRow int
}

func (p *rowParser) parse(c chunk) error {
	p.chunk, p.rows, p.filledRows, p.starts, p.droppedHere = c, 0, 0, p.starts[:0], 0
	n := len(p.fields)
	for i := 0; i < len(c.text); {
		p.block = slices.Grow(p.block[:p.rows*n], n)[:(p.rows+1)*n]
		row := p.block[p.rows*n:]
		if next, cells := p.skipEmpty(c.text, i); cells > 0 {
			if i = next; p.gaps == gapsKeep && cells > 1 {
				fill(row, math.NaN())
				p.rows++
			}
			continue
		}
		next, clean := p.parseQuickly(row, c.text, i)
		keep := true
		if !clean {
			var err error
			if next, keep, err = p.parseCarefully(row, i); err != nil {
				return err
			}
		}
		if keep {
			p.rows++
			p.filledRows, p.starts = p.rows, append(p.starts, i)
		}
		i = next
	}
	return nil
}

func fill(values []float64, value float64) {
	for j := range values {
		values[j] = value
	}
}

// parseQuickly reads a row that has all its cells and nothing wrong with them, or gives up.
func (p *rowParser) parseQuickly(row []float64, text []byte, i int) (next int, clean bool) {
	d, columns, mark, last := p.dialect, p.columns, p.values.plainMark(), false
	if mark == d.separator {
		mark = noMark
	}
	for j, c := range columns {
		if last {
			return 0, false
		}
		if c.kind == kindNumber {
			value, end, ok := scanNumber(text, i, mark)
			if ok && end+1 < len(text) && text[end] == d.separator && (d.separator != ' ' || text[end+1] > ' ') {
				row[c.slot], i = value, end+1
				continue
			}
			if end == i && i < len(text) && text[i] == '"' {
				value, end, ok = scanNumber(text, i+1, p.values.plainMark())
				ok, end = ok && end < len(text) && text[end] == '"', end+1
			}
			if ok {
				if end, last, ok = d.closeCell(text, end); ok {
					row[c.slot], i = value, end
					continue
				}
			}
		}
		var cell []byte
		start := i
		if cell, i, last = d.cell(text, i); i-start > len(cell)+1 && countLineEnds(trim(text[start:i])) > 0 {
			return 0, false // its quotes may be strays
		}
		if c.kind != kindSkipped {
			value, bad := p.values.read(&p.fields[columns[j].slot], cell)
			if bad != nil || math.IsNaN(value) {
				return 0, false
			}
			row[c.slot] = value
		}
	}
	return i, last
}

func (p *rowParser) parseCarefully(row []float64, i int) (next int, keep bool, err error) {
	p.cells, next = p.record(p.cells[:0], p.chunk.text, i)
	if p.isComment(p.cells) {
		return next, false, nil
	}
	if !p.fits(p.cells) {
		return 0, false, p.misfit(p.chunk.lineAt(i), len(p.cells))
	}
	if p.joinsRows(p.chunk.text[i:next]) {
		return 0, false, p.fault(p.chunk.lineAt(i), "a quote on this line closes on a later one, and the lines between look like rows").
			WithFix("remove the stray quotes, or save the file again from a spreadsheet")
	}
	complete := true
	for j, c := range p.columns {
		if c.kind == kindSkipped {
			continue
		}
		f := &p.fields[c.slot]
		value, bad := p.values.read(f, p.cells[j])
		if bad == nil && math.IsNaN(value) {
			if complete = false; p.gaps == gapsFail {
				bad = p.gapFault
			}
		}
		if bad != nil && p.repeatsHeader(p.cells) {
			return 0, false, p.fault(p.chunk.lineAt(i), "the header comes again among the rows").
				WithFix("remove this line if files were joined, or the whole table if it is another one")
		}
		if bad != nil {
			return 0, false, bad.about(p.source, p.chunk.lineAt(i), f, p.cells[j])
		}
		row[c.slot] = value
	}
	if !complete && p.gaps == gapsDrop {
		p.droppedHere++
		for k, value := range row {
			if !math.IsNaN(value) {
				p.sumsHere[k] += value
			}
		}
		return next, false, nil
	}
	return next, true, nil
}

// joinsRows reports whether each line of a record is a row by itself, once quotes count as plain text.
func (p *rowParser) joinsRows(record []byte) bool {
	if countLineEnds(trim(record)) == 0 {
		return false
	}
	text := bytes.ReplaceAll(record, []byte{'"'}, []byte{'_'})
	for i := 0; i < len(text); {
		var cells [][]byte
		if cells, i = p.record(nil, text, i); extent(cells) == 0 {
			continue
		}
		if !p.fits(cells) {
			return false
		}
		for j, c := range p.columns {
			if c.kind != kindSkipped && c.kind < kindCategory && !isNumber(cells[j]) && !isMissing(cells[j]) {
				return false
			}
		}
	}
	return true
}

func (p *rowParser) reserve() error {
	p.firstRow = p.out.Rows
	if p.out.Rows += p.rows; p.out.Rows > len(p.target) {
		return p.changed()
	}
	p.dropped += p.droppedHere
	for k, sum := range p.sumsHere {
		p.droppedSums[k] += sum
	}
	clear(p.sumsHere)
	if len(p.starts) > 0 {
		p.rowsToLast = p.firstRow + p.filledRows
		p.keepTail(p.starts[max(0, len(p.starts)-footerRows):])
	}
	for k, counts := range p.levelCounts {
		for i := 0; counts != nil && i < p.rows; i++ {
			if level := p.block[i*len(p.fields)+k]; !math.IsNaN(level) {
				counts[int(level)]++
			}
		}
	}
	return nil
}

func (p *rowParser) keepTail(starts []int) {
	rest := chunk{slices.Clone(p.chunk.text[starts[0]:]), p.chunk.lineAt(starts[0])}
	for _, start := range starts {
		p.tail = append(p.tail, chunk{rest.text[start-starts[0]:], rest.lineAt(start - starts[0])})
	}
	p.tail = slices.Delete(p.tail, 0, max(0, len(p.tail)-footerRows))
}

func (p *rowParser) store() {
	features, n := p.features(), len(p.fields)
	hasLevels := slices.ContainsFunc(features, func(f field) bool { return f.kind == kindCategory })
	for i := range p.rows {
		values, row := p.block[i*n:(i+1)*n], p.out.Row(p.firstRow+i)
		if hasLevels {
			expandLevels(row, values, features)
		} else {
			copy(row, values[:len(features)])
		}
		if p.intercept {
			row[len(row)-1] = 1
		}
		if p.hasTarget {
			p.target[p.firstRow+i] = values[n-1]
		}
	}
}

// expandLevels writes values to a row of zeros, with a place for each level but a category's first.
func expandLevels(row, values []float64, features []field) {
	for k := range features {
		value, width := values[k], features[k].width()
		switch {
		case features[k].kind != kindCategory || math.IsNaN(value):
			fill(row[:width], value)
		case value > 0:
			row[int(value)-1] = 1
		}
		row = row[width:]
	}
}
