// Package delimited reads tables of text: it finds their separator, header and decimal mark, and parses them on all cores.
package delimited

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// Table is delimited text, or a workbook's sheet as such, whose layout is known.
type Table struct {
	*source.File
	*sample
	header header
	// data is where the rows start.
	data split.Place
	// mark is the decimal mark if the site gave one, else noMark.
	mark     byte
	workbook bool
	// pointMayGroup is set for the exports of spreadsheets, in which 1.234 may be a whole number.
	pointMayGroup bool
	// wanted numbers the keys of the names that are looked for.
	wanted map[string]int
}

type separator struct {
	split.Dialect
	setting, words string
}

// separators are in order of preference.
var separators = []separator{
	{split.Dialect{Separator: '\t'}, "tab", "tabs"}, {split.Dialect{Separator: ';'}, ";", "semicolons"}, {split.Dialect{Separator: '|'}, "|", "bars"},
	{split.Dialect{Separator: ','}, ",", "commas"}, {split.Dialect{Separator: ' '}, "space", "spaces"},
}

// bytesPerSampledCell is what a cell of the first lines takes while the layout is found.
const bytesPerSampledCell = 64

// separatorLine is how a file tells Excel its separator.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t])"?[ ,;]*(\r\n|\r|\n)`)

// Open finds the layout of a text file.
func Open(s *source.File, format table.Format, search table.Search) (*Table, error) {
	text, err := split.Decode(s, format.Encoding)
	if err != nil {
		return nil, err
	}
	t, err := layOut(s, text, format, search)
	if err == nil {
		t.pointMayGroup = t.Separator == ';' || t.Separator == '\t' && textenc.DetectWide(s.Head) != nil
		s.Note("separated by " + t.separatorInWords())
	}
	return t, err
}

// OpenSheet finds the layout of a workbook's sheet, given as CSV.
func OpenSheet(origin *source.Origin, text []byte, format table.Format, search table.Search) (*Table, error) {
	sheet := &source.File{Origin: origin, Data: io.NewSectionReader(bytes.NewReader(text), 0, int64(len(text)))}
	opening, err := split.Opening(sheet)
	if err != nil {
		return nil, err
	}
	format.Separator = ","
	t, err := layOut(sheet, opening, format, search)
	if err == nil {
		t.workbook = true
	}
	return t, err
}

// Matches counts the names searched for that the header has.
func (t *Table) Matches() int { return t.header.matches }

func layOut(s *source.File, text []byte, format table.Format, search table.Search) (*Table, error) {
	wanted, width := search.Keys(), len(search.Columns)
	if !slices.Contains([]string{"", ".", ","}, format.Decimal) {
		return nil, s.Fault(0, "the decimal mark %q is not known", format.Decimal).WithFix(`use "." or ","`)
	}
	start := split.Start
	if line := separatorLine.FindSubmatch(text); line != nil {
		start = split.Place{Offset: len(line[0]), Line: 2}
		format.Separator = cmp.Or(format.Separator, string(line[1]))
	}
	var best *Table
	var bestScore []float64
	for _, candidate := range separators {
		if !candidate.isPossible(text, format.Separator) {
			continue
		}
		cells := bytes.Count(text, []byte{candidate.Separator})
		if err := s.AffordScratch(bytesPerSampledCell * float64(cells)); err != nil {
			return nil, err
		}
		t := &Table{File: s, sample: newSample(text, start, candidate.Dialect, format.Renamer()), mark: format.Mark(), wanted: wanted}
		t.header = t.findHeader(wanted)
		matches := t.header.matches
		if width > 0 && matches < len(wanted) { // the file need have no header, so these may be words of a title
			matches = 0
		}
		score := []float64{float64(matches), vote(matches > 0 && t.spans(t.header)), vote(t.hasWidth(width)), t.regularity()}
		if best == nil || slices.Compare(score, bestScore) > 0 {
			best, bestScore = t, score
		}
	}
	switch {
	case best == nil:
		return nil, s.Fault(0, "the separator %q is not known", format.Separator).WithFix(`use ",", ";", "|", tab or space`)
	case len(best.records) == 0:
		return nil, s.Fault(0, "the file has only empty cells").WithFix("export the data again")
	}
	return best, nil
}

func (s separator) isPossible(text []byte, setting string) bool {
	if setting != "" {
		return setting == s.setting || setting == string(s.Separator)
	}
	return s.Separator == ';' || s.Separator == ' ' || bytes.IndexByte(text, s.Separator) >= 0
}

func (t *Table) hasWidth(width int) bool {
	return t.width == width || t.body < len(t.records) && t.records[t.body].extent() == width
}

func (t *Table) separatorInWords() string {
	return separators[slices.IndexFunc(separators, func(s separator) bool { return s.Dialect == t.Dialect })].words
}

// startBelowHeader makes the rows start after the header.
func (t *Table) startBelowHeader() {
	r := t.records[t.header.index]
	t.data = r.next
	t.Note(fmt.Sprintf("header on line %d", r.start.Line))
}

// startAt makes the rows start at a record of the sample, and gives the columns these names.
func (t *Table) startAt(first int, names [][]byte) {
	t.header = header{index: -1, names: names}
	t.data = t.records[len(t.records)-1].next
	if first < len(t.records) {
		t.data = t.records[first].start
	}
	t.Note(fmt.Sprintf("no header used, rows from line %d", t.data.Line))
}

// vote is a sign's part in the score of a separator.
func vote(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
