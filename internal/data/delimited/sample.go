package delimited

import (
	"bytes"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

const sampleRecords = 300

// record is one of a file's first records, with what its cells look like.
type record struct {
	cells       [][]byte
	number      []bool
	start, next split.Place
	// filled counts the cells that are not empty, and words those that are neither numbers nor missing.
	filled, numbers, words int
	afterGap, startsQuoted bool
	// raw is the record as it is written, less its line end.
	raw []byte
}

// sample is a file's first records that are not empty, as one separator would cut them.
type sample struct {
	split.Dialect
	rename  table.Renamer
	records []record
	// width is the usual count of cells, and numeric marks the columns that mostly hold numbers.
	width   int
	numeric []bool
	// body is the first record that looks like data, or len(records).
	body int
}

func newSample(text []byte, from split.Place, d split.Dialect, rename table.Renamer) *sample {
	s := &sample{Dialect: d, rename: rename}
	afterGap := false
	var cells [][]byte
	for at := from; at.Offset < len(text) && len(s.records) < sampleRecords; {
		r := record{start: at, afterGap: afterGap, startsQuoted: text[at.Offset] == '"'}
		cells, at.Offset = d.Record(cells[:0], text, at.Offset)
		r.cells = slices.Clone(cells)
		at.Line += split.CountLineEnds(text[r.start.Offset:at.Offset])
		r.next, r.raw = at, bytes.TrimRight(text[r.start.Offset:at.Offset], "\r\n")
		r.classify()
		afterGap = r.filled == 0
		if !afterGap {
			s.records = append(s.records, r)
		}
	}
	s.findWidth()
	s.findNumeric()
	s.body = slices.IndexFunc(s.records, s.looksLikeData)
	if s.body < 0 {
		s.body = len(s.records)
	}
	return s
}

func (r *record) classify() {
	r.number = make([]bool, len(r.cells))
	for j, written := range r.cells {
		if len(written) == 0 {
			continue
		}
		r.filled++
		r.number[j] = cell.IsNumber(written)
		if r.number[j] {
			r.numbers++
		} else if !cell.IsMissing(written) {
			r.words++
		}
	}
}

func (r *record) isWord(j int) bool { return !r.number[j] && !cell.IsMissing(r.cells[j]) }

// extent is the count of cells up to the last that is filled.
func (r *record) extent() int { return extent(r.cells) }

func extent(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(cells[n-1]) == 0 {
		n--
	}
	return n
}

// findWidth favours records with numbers, so that a long preamble does not outvote a short table.
func (s *sample) findWidth() {
	votes := map[int]int{}
	for _, r := range s.records {
		n := len(r.cells)
		votes[n]++
		if 2*r.numbers >= n {
			votes[n] += 8
		}
		if votes[n] >= votes[s.width] {
			s.width = n
		}
	}
}

// findNumeric judges by the later half of the records, clear of titles and headers.
func (s *sample) findNumeric() {
	usual := slices.DeleteFunc(slices.Clone(s.records), func(r record) bool { return len(r.cells) != s.width })
	s.numeric = make([]bool, s.width)
	for j := range s.numeric {
		numbers, words := 0, 0
		for _, r := range usual[len(usual)/2:] {
			if r.number[j] {
				numbers++
			} else if r.isWord(j) {
				words++
			}
		}
		s.numeric[j] = numbers > 0 && numbers >= words
	}
}

func (s *sample) looksLikeData(r record) bool {
	return len(r.cells) == s.width && r.numbers > 0 && s.wordsOverNumbers(r) == 0 && slices.Contains(s.numeric, true)
}

// wordsOverNumbers counts a record's words in numeric columns: the sign of a header.
func (s *sample) wordsOverNumbers(r record) int {
	count := 0
	for j := range min(len(r.cells), s.width) {
		if s.numeric[j] && r.isWord(j) {
			count++
		}
	}
	return count
}

// regularity is high where the separator cuts the data into even rows of numbers.
func (s *sample) regularity() float64 {
	records := s.records
	if s.body < len(records) {
		records = records[s.body:]
	}
	sum := 0.0
	for _, r := range records {
		if len(r.cells) == s.width {
			sum += float64(s.width-r.words) / float64(s.width)
			if s.width > 1 {
				sum += 0.125
			}
		}
	}
	return sum / float64(max(1, len(records)))
}

// occurrences counts the records from the given one on that hold cell in column j.
func (s *sample) occurrences(from, j int, written []byte) int {
	count := 0
	for _, r := range s.records[from:] {
		if j < len(r.cells) && bytes.EqualFold(r.cells[j], written) {
			count++
		}
	}
	return count
}
