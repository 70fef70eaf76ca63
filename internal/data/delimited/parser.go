package delimited

import (
	"bytes"
	"hash/maphash"
	"sync"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// scan is one reading of a table's rows.
type scan struct {
	*Table
	*table.Plan
	into *table.Collector
	// steps has what the inner loop needs of each column.
	steps       []step
	hasRowNames bool
	// rowNames holds their hashes.
	rowNames []uint64
}

type step struct {
	slot    int32
	isPlain bool
}

// Scan counts the lines first, so that the store is allocated once, and then parses them on all cores.
func (t *Table) Scan(p *table.Plan, into *table.Collector) error {
	if err := t.refuseUnits(p); err != nil {
		return err
	}
	s := &scan{Table: t, Plan: p, into: into, hasRowNames: t.usesRowNames()}
	t.warnOfHiddenRowNames()
	for _, slot := range p.Slots {
		s.steps = append(s.steps, step{int32(slot), slot >= 0 && p.Fields[slot].IsPlain()})
	}
	bytesPerName := 0.0
	if s.hasRowNames {
		bytesPerName = 8
	}
	lines, err := split.CountLines(t.File, t.data, func(_ split.Chunk, lines int) error { return into.Afford(lines, bytesPerName*float64(lines)) })
	if err != nil {
		return err
	}
	if err := into.Open(lines); err != nil {
		return err
	}
	if s.hasRowNames {
		s.rowNames = make([]uint64, 0, lines)
	}
	chunks, err := split.Chunks(t.File, t.data, t.Dialect)
	if err != nil {
		return err
	}
	findMark := sync.OnceValue(func() byte {
		mark := t.findMark(p)
		if mark == ',' {
			t.Note("decimal commas")
		}
		return mark
	})
	err = chunks.ParseAll(func() split.Parser {
		parser := &rowParser{scan: s, block: into.NewBlock(cell.Reader{Mark: t.mark, FindMark: findMark, PointIsPlain: t.workbook})}
		parser.block.Text = func(row int) []byte { return parser.text[parser.spans[row][0]:parser.spans[row][1]] }
		return parser
	})
	if err == nil && s.hasRowNames {
		err = t.checkRowNames(s.rowNames)
	}
	return err
}

// rowParser is one goroutine's part of a scan.
type rowParser struct {
	*scan
	block *table.Block
	text  []byte
	// spans has the start and the end of each row in text.
	spans [][2]int32
	names []uint64
	cells [][]byte
}

func (p *rowParser) Parse(c split.Chunk) error {
	b := p.block
	b.Reset()
	p.text, p.spans, p.names = c.Text, p.spans[:0], p.names[:0]
	for i, line := 0, c.Line; i < len(c.Text); {
		next, lines, err := p.parseRecord(i, line)
		if err != nil {
			return err
		}
		if b.Rows() > len(p.spans) {
			p.spans = append(p.spans, [2]int32{int32(i), int32(next)})
			p.noteName(i)
		}
		i, line = next, line+lines
	}
	p.into.Prepare(b)
	return nil
}

func (p *rowParser) noteName(i int) {
	if p.hasRowNames {
		name, _, _ := p.Cell(p.text, i)
		p.names = append(p.names, maphash.Bytes(nameSeed, name))
	}
}

// parseRecord adds the record at i to the block, if it is a row. It returns where the next starts, and how many lines on.
func (p *rowParser) parseRecord(i, line int) (next, lines int, err error) {
	b := p.block
	if first := p.text[i]; first < '-' || first > '9' {
		if next, cells := p.SkipEmpty(p.text, i); cells > 0 {
			if p.KeepsEmptyRows && cells > 1 {
				b.AddEmpty(line)
			}
			return next, split.CountLineEnds(p.text[i:next]), nil
		}
	}
	row := b.Next()
	if next, clean := p.parseQuickly(row, p.text, i); clean {
		b.Add(line)
		return next, 1, nil
	}
	p.cells, next = p.Record(p.cells[:0], p.text, i)
	if !p.isComment(p.cells) {
		err = p.parseCarefully(row, p.text[i:next], line)
		b.Add(line)
	}
	return next, split.CountLineEnds(p.text[i:next]), err
}

// parseQuickly reads a row of one line that has all its cells, each a number or a label met before, or gives up.
func (p *rowParser) parseQuickly(row []float64, text []byte, i int) (next int, clean bool) {
	d, reader, last := p.Dialect, &p.block.Reader, false
	mark := reader.PlainMark()
	if mark == d.Separator {
		mark = cell.NoMark
	}
	for _, s := range p.steps {
		if last {
			return 0, false
		}
		if s.isPlain {
			value, end, ok := cell.ScanNumber(text, i, mark)
			if ok && end+1 < len(text) && text[end] == d.Separator && (d.Separator != ' ' || text[end+1] > ' ') {
				row[s.slot], i = value, end+1
				continue
			}
			if end == i && i < len(text) && text[i] == '"' {
				value, end, ok = cell.ScanNumber(text, i+1, reader.PlainMark())
				ok, end = ok && end < len(text) && text[end] == '"', end+1
			}
			if ok {
				if end, last, ok = d.CloseCell(text, end); ok {
					row[s.slot], i = value, end
					continue
				}
			}
		}
		var written []byte
		start := i
		written, i, last = d.Cell(text, i)
		if i-start > len(written)+1 && split.CountLineEnds(split.Trim(text[start:i])) > 0 {
			return 0, false // its quotes may be strays
		}
		if s.slot >= 0 {
			value, ok := reader.Familiar(&p.Fields[s.slot], written)
			if !ok {
				return 0, false
			}
			row[s.slot] = value
		}
	}
	return i, last
}

// parseCarefully reads the record whose cells are in p.cells, or says what is wrong with it.
func (p *rowParser) parseCarefully(row []float64, record []byte, line int) error {
	if p.repeatsHeader(p.cells) {
		return p.Fault(line, "the header comes again among the rows").
			WithFix("remove this line if files were joined, or the whole table if it is another one")
	}
	if !p.fits(p.cells) {
		return p.misfit(line, len(p.cells))
	}
	if p.joinsRows(record) {
		return p.Fault(line, "a quote on this line closes on a later one, and the lines between look like rows").
			WithFix("remove the stray quotes, or save the file again from a spreadsheet")
	}
	for j, slot := range p.Slots {
		if slot < 0 {
			continue
		}
		var written []byte
		if j < len(p.cells) {
			written = p.cells[j]
		}
		var bad *cell.Complaint
		if row[slot], bad = p.block.Reader.Read(&p.Fields[slot], written); bad != nil {
			return bad.About(p.Origin, line, &p.Fields[slot], written)
		}
	}
	return nil
}

// joinsRows reports whether each line of a record is a row by itself, once quotes count as plain text.
func (p *rowParser) joinsRows(record []byte) bool {
	if split.CountLineEnds(split.Trim(record)) == 0 {
		return false
	}
	text := bytes.ReplaceAll(record, []byte{'"'}, []byte{'_'})
	for i := 0; i < len(text); {
		var cells [][]byte
		cells, i = p.Record(nil, text, i)
		if extent(cells) == 0 {
			continue
		}
		if !p.fits(cells) {
			return false
		}
		for j, slot := range p.Slots[:min(len(p.Slots), len(cells))] {
			if slot >= 0 && p.Fields[slot].Kind <= cell.Count && !cell.IsNumber(cells[j]) && !cell.IsMissing(cells[j]) {
				return false
			}
		}
	}
	return true
}

func (p *rowParser) Reserve() error {
	p.rowNames = append(p.rowNames, p.names...)
	return p.into.Reserve(p.block)
}

func (p *rowParser) Store() { p.into.Store(p.block) }
