package delimited

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/cell"
)

// header is a record that may name the columns.
type header struct {
	// index is its place in the sample, or -1 if there is none.
	index int
	// names has one for each column of the data, empty where it has none.
	names [][]byte
	// matches counts the wanted names among them, and words their distinct words.
	matches, words int
}

// findHeader picks, among the records that cannot be data, the one with most of the wanted names.
// Whatever names are asked for, it never takes a row of data for the header.
func (s *sample) findHeader(wanted map[string]int) header {
	const mostHeaderRows = 3
	best, fullRows := header{index: -1}, 0
	for i, r := range s.records {
		if s.body == len(s.records) && r.filled == s.width { // with no numbers, only its place tells a header
			fullRows++
			if fullRows > mostHeaderRows {
				break
			}
		}
		standsApart := r.afterGap && r.numbers == 0 && s.wordsOverNumbers(r) > 1
		if i >= s.body && !standsApart && (i > s.body || !s.isNumbering(i)) {
			continue
		}
		h := header{index: i, names: s.namesIn(i)}
		found, words := map[int]bool{}, map[string]bool{}
		for _, name := range h.names {
			if k, ok := cell.LookUp(wanted, name); ok {
				found[k] = true
			}
			if len(name) > 0 {
				words[string(name)] = true
			}
		}
		h.matches, h.words = len(found), len(words)
		if len(wanted) == 0 && (!s.spans(h) || !s.leadsToData(i)) {
			continue
		}
		if best.index < 0 || s.prefers(h, best) {
			best = h
		}
	}
	return best
}

func (s *sample) prefers(a, b header) bool {
	switch {
	case a.matches != b.matches:
		return a.matches > b.matches
	case s.spans(a) != s.spans(b):
		return s.spans(a)
	}
	return a.words > b.words && s.records[a.index].numbers <= s.records[b.index].numbers
}

// rowsAboveHeader returns the first record of a table that would be passed over as titles, or -1.
// That is numbers under some of the wanted names, or a few records in a row just like the data.
func (t *Table) rowsAboveHeader(wanted map[string]int) int {
	// Titles such as "target,y" and "rows,40" make one name over one number.
	const fewestSigns, fewestRows = 3, 3
	run := 0
	for i, r := range t.records[:t.header.index] {
		if i > 0 && r.numbers > 0 && len(t.records[i-1].cells) == len(r.cells) {
			if names := t.namesOverNumbers(i, wanted); names > 0 && names+r.numbers >= fewestSigns {
				return i
			}
		}
		run++
		if r.numbers < 2 || !t.looksLikeData(r) {
			run = 0
		}
		if run == fewestRows {
			return i + 1 - run
		}
	}
	return -1
}

// namesOverNumbers counts the numbers of record i that have a wanted name right above them.
func (s *sample) namesOverNumbers(i int, wanted map[string]int) int {
	count := 0
	for j, name := range s.rename.Apply(s.records[i-1].cells) {
		if _, found := cell.LookUp(wanted, name); found && s.records[i].number[j] {
			count++
		}
	}
	return count
}

// spans reports whether h is as wide as the data, and mostly named.
func (s *sample) spans(h header) bool {
	if h.index < 0 || 2*h.words < len(h.names) && h.matches == 0 {
		return false
	}
	return len(h.names) == s.width || s.body < len(s.records) && extent(h.names) == s.records[s.body].extent()
}

// leadsToData reports whether the records from the one after i to the first data are all as wide as that.
func (s *sample) leadsToData(i int) bool {
	return !slices.ContainsFunc(s.records[min(i+1, s.body):s.body], func(r record) bool { return len(r.cells) != s.width })
}

// isNumbering recognises a header such as 0,1,2,label or 400,410,420,class: evenly rising numbers,
// beside words or an empty corner that never come again below them.
func (s *sample) isNumbering(i int) bool {
	r := s.records[i]
	var numbers []float64
	for j, written := range r.cells[:r.extent()] {
		if value, ok := cell.PlainNumber(written, '.'); ok {
			numbers = append(numbers, value)
		} else if !r.isWord(j) && (j > 0 || len(written) > 0) || s.occurrences(i+1, j, written) > 0 {
			return false
		}
	}
	if len(numbers) == 0 || len(numbers) == r.extent() || i+1 == len(s.records) {
		return false
	}
	step := 1.0
	if len(numbers) > 3 {
		step = numbers[1] - numbers[0]
	}
	for k := 1; k < len(numbers); k++ {
		if step <= 0 || numbers[k]-numbers[k-1] != step {
			return false
		}
	}
	return numbers[0] == 0 || len(numbers) > 2
}

// placeholder matches the names that pandas and R make up for a column that had none.
var placeholder = regexp.MustCompile(`^(Unnamed: \d+|\.\.\.\d+)$`)

// namesIn lines a record's cells up with the data's columns.
func (s *sample) namesIn(i int) [][]byte {
	names := slices.Clone(s.records[i].cells)
	first := names[0]
	if len(names) == s.width+1 && s.Separator == ' ' && (cell.IsOneOf(first, "#", "%") || bytes.HasSuffix(first, []byte{':'})) {
		names = names[1:]
	} else {
		names[0] = bytes.TrimPrefix(first, []byte("# ")) // as NumPy writes a header
	}
	for j, name := range names {
		if placeholder.Match(name) {
			names[j] = nil
		}
	}
	names = s.rename.Apply(names)
	if s.hasRowNames(i, len(names)) {
		return slices.Insert(names, 0, nil)[:s.width]
	}
	return names
}

// firstData returns the first record that is no title or header, for a file whose columns are not found by name.
func (s *sample) firstData() int {
	for i := range s.body {
		if !s.isPreamble(i) {
			return i
		}
	}
	return s.body
}

// isPreamble is false for whatever might be a spoilt row, so that it is reported and not skipped.
func (s *sample) isPreamble(i int) bool {
	r := s.records[i]
	first := slices.IndexFunc(r.cells, func(written []byte) bool { return len(written) > 0 })
	lead := r.cells[first]
	touchesData := i+1 == s.body && s.body < len(s.records) && !s.records[s.body].afterGap
	switch {
	case !r.isWord(first) || cell.ResemblesMissing(lead):
		return false
	case lead[0] == '#' || lead[0] == '%':
		return true
	case len(r.cells) != s.width:
		oneCellOff := s.Separator != ' ' && (len(r.cells) == s.width-1 || len(r.cells) == s.width+1)
		return r.numbers <= r.words && (!oneCellOff || !touchesData || r.numbers < 2)
	case s.width == 1:
		return !touchesData || bytes.IndexAny(lead, "0123456789+-.<>~") != 0 && !slices.ContainsFunc(bytes.Fields(lead), cell.IsNumber)
	}
	return 2*r.filled <= s.width || r.numbers == 0 && (s.wordsOverNumbers(r) > 1 || first > 0)
}
