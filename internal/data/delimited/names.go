package delimited

import (
	"bytes"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/libsvm"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// NameColumns settles what names the columns: the file's header, or else the given list.
func (t *Table) NameColumns(s table.Search) error {
	if len(s.Names) == 0 && s.Columns == nil {
		t.startAnyhow()
		return nil
	}
	if t.width < len(s.Columns) {
		s.Columns = s.ColumnsLessOptional(t.width)
	}
	needed := len(t.wanted) - len(s.Optional)
	if s.Columns == nil || t.header.matches >= max(needed, 1) && t.spans(t.header) && t.records[t.header.index].numbers == 0 {
		if t.header.matches == 0 {
			return t.noHeader(s)
		}
		if i := t.rowsAboveHeader(t.wanted); i >= 0 {
			return t.Fault(t.records[i].start.Line, "this looks like a row of data, and it stands above the header on line %d", t.headerLine()).
				WithFix("if files were joined, keep one header at the top and the same columns throughout; else remove the upper table")
		}
		t.startBelowHeader()
		return nil
	}
	names := make([][]byte, len(s.Columns))
	places := map[string]int{}
	for j, name := range s.Columns {
		names[j], places[cell.NameKey(name)] = []byte(name), j
	}
	first := t.firstData()
	for _, r := range t.records[:first] {
		for j, written := range r.cells {
			if k, found := cell.LookUp(places, written); found && k != j && len(r.cells) == t.width && r.filled > t.width/2 {
				// The name may be of a column that the site's policy hides.
				return t.Fault(r.start.Line, "the file has a header that puts name %d of columns elsewhere, in place %d", k+1, j+1).
					WithFix("remove columns, or list them in the file's order").WithPrivate("the name is %q", s.Columns[k])
			}
		}
	}
	t.startAt(first, t.rename.Apply(names))
	if first < len(t.records) && t.width != len(names) && !t.fits(t.records[first].cells) {
		return t.Fault(t.data.Line, "the rows have %s, and columns lists %s", source.CountOf(t.width, "cell"), source.CountOf(len(names), "name")).
			WithFix("give every column of the file a name under columns")
	}
	return nil
}

func (t *Table) noHeader(s table.Search) error {
	first := t.records[0]
	if libsvm.Is(bytes.Join(first.cells, []byte{' '})) {
		return t.Fault(first.start.Line, "this is a LIBSVM file, which has no column %q", s.Names[0]).
			WithFix("remove target or formula from the model, and give features as a count")
	}
	bad := t.Fault(first.start.Line, "no header names the column %q, or any other that the model uses", s.Names[0]).
		WithFix("correct the names, or, if the file has no header, list its columns under columns")
	if t.header.index >= 0 {
		bad.Private = t.Header().InWords()
	}
	return bad
}

func (t *Table) headerLine() int {
	if t.header.index < 0 {
		return 0
	}
	return t.records[t.header.index].start.Line
}

// isSurelyHeader rules out a row of data that happens to hold the target's name: a label that
// comes again, or a stray word among numbers.
func (t *Table) isSurelyHeader(target int) bool {
	i := t.header.index
	if i < 0 {
		return true
	}
	r := t.records[i]
	overNumbers := t.wordsOverNumbers(r)
	if target < 0 {
		return r.numbers == 0 && overNumbers > 0
	}
	name := t.header.names[target]
	switch {
	case cell.IsMissing(name) || cell.IsNumber(name) || cell.ResemblesMissing(name):
		return false
	case r.numbers == 0 && overNumbers > 0 && r.words == r.filled:
		return true
	case t.occurrences(i+1, target, name) > 0:
		return false
	}
	return r.numbers == 0 && r.words > 1 || t.isNumbering(i) || overNumbers > r.numbers || r.filled == 1
}

func (t *Table) holdsValues(j int) bool {
	return slices.ContainsFunc(t.records[t.header.index+1:], func(r record) bool { return j < len(r.cells) && len(r.cells[j]) > 0 })
}

// refuseUnits names the cause where the row below the header has words in place of all its numbers.
func (t *Table) refuseUnits(p *table.Plan) error {
	below := t.header.index + 1
	if below == 0 || below >= t.body || t.body == len(t.records) {
		return nil
	}
	r := t.records[below]
	if r.numbers > 0 || !t.fits(r.cells) || t.isComment(r.cells) {
		return nil
	}
	for j, slot := range p.Slots[:min(len(p.Slots), len(r.cells), t.width)] {
		if slot < 0 || !t.numeric[j] || !r.isWord(j) {
			continue
		}
		if f := &p.Fields[slot]; f.IsNumeric() && f.Kind != cell.Surveyed && !f.Knows(r.cells[j]) {
			return t.Fault(r.start.Line, "%s has a value that is not a number, in a row that looks like units or a second header", f.Title).
				WithFix("remove the row, or correct the cell")
		}
	}
	return nil
}

// startAnyhow takes the likeliest header, where no name is looked for.
func (t *Table) startAnyhow() {
	if t.header.index >= 0 {
		t.startBelowHeader()
	} else {
		t.startAt(t.firstData(), make([][]byte, t.width))
	}
}

// Header describes the columns, once they are named.
func (t *Table) Header() table.Header {
	return table.Header{
		Names: t.header.names, Line: t.headerLine(), IsSure: t.isSurelyHeader, HoldsValues: t.holdsValues, RareWords: t.rareWords,
		// Where no column holds numbers, a header looks like any other row.
		MayBeRow: t.header.index >= 0 && t.wordsOverNumbers(t.records[t.header.index]) == 0,
	}
}

// rareWords returns those words of one of the last rows that no first row has in the same column.
func (t *Table) rareWords(row []byte, line int) []string {
	var words []string
	cells, _ := t.Record(nil, row, 0)
	for j, written := range cells {
		repeats := func(r record) bool {
			return r.start.Line != line && j < len(r.cells) && bytes.EqualFold(r.cells[j], written)
		}
		if len(written) > 0 && !cell.IsNumber(written) && !slices.ContainsFunc(t.records[t.header.index+1:], repeats) {
			words = append(words, cell.Tidy(textenc.String(written)))
		}
	}
	return words
}
