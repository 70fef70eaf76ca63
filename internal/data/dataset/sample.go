package dataset

import (
	"bytes"
	"slices"
)

const sampleRecords = 300

// record is one of a file's first records, with what its cells look like.
type record struct {
	cells       [][]byte
	number      []bool
	start, next place
	// filled counts the cells that are not empty, and words those that are neither numbers nor missing.
	filled, numbers, words int
	afterGap, startsQuoted bool
}

// sample is a file's first records that are not empty, as one separator would cut them.
type sample struct {
	dialect
	records []record
	// width is the usual count of cells, and numeric marks the columns that mostly hold numbers.
	width   int
	numeric []bool
	// body is the first record that looks like data, or len(records).
	body int
}

func newSample(text []byte, from place, d dialect) *sample {
	s := &sample{dialect: d}
	afterGap := false
	var cells [][]byte
	for at := from; at.offset < len(text) && len(s.records) < sampleRecords; {
		r := record{start: at, afterGap: afterGap, startsQuoted: text[at.offset] == '"'}
		cells, at.offset = d.record(cells[:0], text, at.offset)
		r.cells = slices.Clone(cells)
		at.line += countLineEnds(text[r.start.offset:at.offset])
		r.next = at
		r.classify()
		if afterGap = r.filled == 0; !afterGap {
			s.records = append(s.records, r)
		}
	}
	s.findWidth()
	s.findNumeric()
	if s.body = slices.IndexFunc(s.records, s.looksLikeData); s.body < 0 {
		s.body = len(s.records)
	}
	return s
}

func (r *record) classify() {
	r.number = make([]bool, len(r.cells))
	for j, cell := range r.cells {
		if len(cell) == 0 {
			continue
		}
		r.filled++
		if r.number[j] = isNumber(cell); r.number[j] {
			r.numbers++
		} else if !isMissing(cell) {
			r.words++
		}
	}
}

func (r *record) isWord(j int) bool { return !r.number[j] && !isMissing(r.cells[j]) }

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
func (s *sample) occurrences(from, j int, cell []byte) int {
	count := 0
	for _, r := range s.records[from:] {
		if j < len(r.cells) && bytes.EqualFold(r.cells[j], cell) {
			count++
		}
	}
	return count
}
