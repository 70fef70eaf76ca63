package delimited

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/cell"
)

// hasRowNames recognises R's tables, whose header, record i with so many names, has no cell above the rows' names.
// One cell too many may also be a separator at the end of each row.
func (s *sample) hasRowNames(i, names int) bool {
	header, rows := s.records[i], s.records[i+1:]
	endsInSpace := func(r record) bool { return bytes.HasSuffix(r.raw, []byte{' '}) }
	// Between spaces, an empty last cell leaves only its separator.
	hidesLastCell := names == s.width && s.Separator == ' ' && !endsInSpace(header)
	if names != s.width-1 && !hidesLastCell {
		return false
	}
	seen, lastIsUsed, isAsRQuotes := map[string]bool{}, false, header.startsQuoted
	hasBareCell := false
	for _, r := range rows {
		if len(r.cells) != s.width {
			continue // a remark, or an error that the parser will report
		}
		if len(r.cells[0]) == 0 || seen[string(r.cells[0])] || hidesLastCell && !endsInSpace(r) {
			return false
		}
		seen[string(r.cells[0])] = true
		lastIsUsed = lastIsUsed || r.extent() == s.width && !hidesLastCell
		isAsRQuotes = isAsRQuotes && r.startsQuoted
		hasBareCell = hasBareCell || bytes.Count(r.raw, []byte{'"'}) < 2*r.filled // R does not quote numbers
	}
	return lastIsUsed || isAsRQuotes && hasBareCell
}

// usesRowNames reports whether the first cells of the rows are taken for their names.
func (t *Table) usesRowNames() bool {
	i := t.header.index
	return i >= 0 && len(t.header.names[0]) == 0 && t.hasRowNames(i, len(t.records[i].cells))
}

// warnOfHiddenRowNames warns where a separator at the end of each row might be an empty last column, after row names with no quotes.
func (t *Table) warnOfHiddenRowNames() {
	i := t.header.index
	if i < 0 || len(t.header.names[0]) == 0 {
		return
	}
	endsInSeparator := func(r record) bool { return bytes.HasSuffix(r.raw, []byte{t.Separator}) }
	header, seen := t.records[i], map[string]bool{}
	if header.startsQuoted || endsInSeparator(header) {
		return
	}
	for _, r := range t.records[i+1:] {
		_, isWhole := cell.PlainNumber(r.cells[0], cell.NoMark)
		if !endsInSeparator(r) || r.extent() > len(header.cells) || t.Separator != ' ' && len(r.cells) == len(header.cells) || !isWhole || seen[string(r.cells[0])] {
			return
		}
		seen[string(r.cells[0])] = true
	}
	_ = t.Warn(t.data.Line, "each row ends in a separator that the header lacks, which is passed over; if the rows begin with R's row names, every column is read as its neighbour").
		WithFix("if so, write the file with row.names = FALSE; else end the header with a separator too")
}

// checkRowNames makes sure of all rows what the first ones showed: that their names, given as hashes, are distinct.
func (t *Table) checkRowNames(hashes []uint64) error {
	t.Note("the first cell of each row is its name")
	if !t.records[t.header.index].startsQuoted && t.Separator == ',' {
		_ = t.Warn(t.data.Line, "the rows have one cell more than the header, so their first cells are taken for row names").
			WithFix("if a number has a decimal comma, or the header lacks a name, correct the file; else start the header with a comma")
	}
	slices.Sort(hashes)
	repeated := map[uint64]map[string]bool{}
	for k := 1; k < len(hashes); k++ {
		if hashes[k] == hashes[k-1] && repeated[hashes[k]] == nil {
			repeated[hashes[k]] = map[string]bool{}
		}
	}
	if len(repeated) == 0 {
		return nil
	}
	return t.eachRecord(func(cells [][]byte, line func() int) error {
		names := repeated[maphash.Bytes(nameSeed, cells[0])]
		if names[string(cells[0])] {
			return t.Fault(line(), "the rows have one cell more than the header, and their first cells are not row names, since this one repeats").
				WithFix("name every column")
		}
		if names != nil {
			names[string(cells[0])] = true
		}
		return nil
	})
}

var nameSeed = maphash.MakeSeed()
