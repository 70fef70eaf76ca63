package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// table is delimited text, or a workbook's sheet as such, whose layout is known.
type table struct {
	*source
	*sample
	header header
	// data is where the rows start.
	data place
	// mark is the decimal mark if the site gave one, else noMark.
	mark     byte
	workbook bool
	// pointMayGroup is set for the exports of spreadsheets, in which 1.234 may be a whole number.
	pointMayGroup bool
}

type separator struct {
	dialect
	setting, words string
}

// separators are in order of preference.
var separators = []separator{
	{dialect{'\t'}, "tab", "tabs"}, {dialect{';'}, ";", "semicolons"}, {dialect{'|'}, "|", "bars"},
	{dialect{','}, ",", "commas"}, {dialect{' '}, "space", "spaces"},
}

// separatorLine is how a file tells Excel its separator.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t])"?[ ,;]*(\r\n|\r|\n)`)

// openTable finds a table's layout. Wanted holds the keys of the names to look for, and
// width is the count of columns if that is known.
func openTable(s *source, format Format, wanted map[string]int, width int) (*table, error) {
	if s.startsWith(zipMagic) {
		return openWorkbook(s, format, wanted, width)
	}
	text, err := s.decode(format.Encoding)
	if err != nil {
		return nil, err
	}
	t, err := layOut(s, text, format, wanted, width)
	if err == nil {
		t.pointMayGroup = t.separator == ';' || t.separator == '\t' && detectWide(s.head) != nil
		s.note("separated by " + t.separatorInWords())
	}
	return t, err
}

func layOut(s *source, text []byte, format Format, wanted map[string]int, width int) (*table, error) {
	if !slices.Contains([]string{"", ".", ","}, format.Decimal) {
		return nil, s.fault(0, "the decimal mark %q is not known", format.Decimal).WithFix(`use "." or ","`)
	}
	start := place{line: 1}
	if line := separatorLine.FindSubmatch(text); line != nil {
		start = place{len(line[0]), 2}
		format.Separator = cmp.Or(format.Separator, string(line[1]))
	}
	var best *table
	var bestScore []float64
	for _, candidate := range separators {
		if !candidate.isPossible(text, format.Separator) {
			continue
		}
		t := &table{source: s, sample: newSample(text, start, candidate.dialect), mark: format.mark()}
		t.header = t.findHeader(wanted)
		matches := t.header.matches
		if width > 0 && matches < len(wanted) { // the file need have no header, so these may be words of a title
			matches = 0
		}
		score := []float64{float64(matches), oneIf(matches > 0 && t.spans(t.header)), oneIf(t.hasWidth(width)), t.regularity()}
		if best == nil || slices.Compare(score, bestScore) > 0 {
			best, bestScore = t, score
		}
	}
	switch {
	case best == nil:
		return nil, s.fault(0, "the separator %q is not known", format.Separator).WithFix(`use ",", ";", "|", tab or space`)
	case len(best.records) == 0:
		return nil, s.fault(0, "the file has only empty cells").WithFix("export the data again")
	}
	return best, nil
}

func (f Format) mark() byte { return cmp.Or(f.Decimal, string(noMark))[0] }

func (s separator) isPossible(text []byte, setting string) bool {
	if setting != "" {
		return setting == s.setting || setting == string(s.separator)
	}
	return s.separator == ';' || s.separator == ' ' || bytes.IndexByte(text, s.separator) >= 0
}

func (t *table) hasWidth(width int) bool {
	return t.width == width || t.body < len(t.records) && t.records[t.body].extent() == width
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func (t *table) separatorInWords() string {
	return separators[slices.IndexFunc(separators, func(s separator) bool { return s.dialect == t.dialect })].words
}

// startBelowHeader makes the rows start after the header.
func (t *table) startBelowHeader() {
	r := t.records[t.header.index]
	t.data = r.next
	t.note(fmt.Sprintf("header on line %d", r.start.line))
}

// startAt makes the rows start at a record of the sample, and gives the columns these names.
func (t *table) startAt(first int, names [][]byte) {
	t.header = header{index: -1, names: names}
	if t.data = t.records[len(t.records)-1].next; first < len(t.records) {
		t.data = t.records[first].start
	}
	t.note(fmt.Sprintf("no header used, rows from line %d", t.data.line))
}

// eachRecord calls visit on every row that is not empty. The cells last only for the call.
func (t *table) eachRecord(visit func(cells [][]byte, line func() int) error) error {
	chunks, err := t.chunks(t.data, t.dialect)
	if err != nil {
		return err
	}
	var cells [][]byte
	return chunks.each(func(c chunk) error {
		start := 0
		line := func() int { return c.lineAt(start) }
		for start < len(c.text) {
			var next int
			if cells, next = t.record(cells[:0], c.text, start); extent(cells) > 0 {
				if err := visit(cells, line); err != nil {
					return err
				}
			}
			start = next
		}
		return nil
	})
}

// fits reports whether a row's cells line up with the names. Beyond the named columns, rows may
// differ from the header by empty cells, but only in the way that the file's other rows do.
func (t *table) fits(cells [][]byte) bool {
	named := extent(t.header.names)
	return len(cells) == len(t.header.names) || extent(cells) <= named && (len(cells) == named || len(cells) == t.width && t.width > named)
}

// ornament matches the rules, code fences and counts of rows with which databases and Markdown print a table.
var ornament = regexp.MustCompile("^([-+=:| ]*(---|===)[-+=:| ]*|```|\\(\\d+ rows?( affected)?\\) *)$")

// isComment recognises a remark or an ornament among the rows, but not a row whose first cell is a label such as #12.
func (t *table) isComment(cells [][]byte) bool {
	first := string(cells[0])
	if (first == "" || strings.IndexByte("-+=:|`(", first[0]) >= 0) && !isNumber(cells[0]) && ornament.Match(bytes.Join(cells, []byte{' '})) {
		return true
	}
	if len(cells) > 1 && t.fits(cells) || resemblesMissing(cells[0]) {
		return false
	}
	return first == "#" || strings.HasPrefix(first, "# ") || len(cells) == 1 && strings.HasPrefix(first, "#")
}

func (t *table) repeatsHeader(cells [][]byte) bool {
	return t.header.index >= 0 && slices.EqualFunc(cells, t.records[t.header.index].cells, func(a, b []byte) bool {
		return SameName(cellText(a), cellText(b))
	})
}

func (t *table) misfit(line, cells int) *usererr.Error {
	want := len(t.header.names)
	bad := t.fault(line, "the row has %s, and the table has %s", countOf(cells, "cell"), countOf(want, "column"))
	switch {
	case cells > want && t.separator == ',':
		return bad.WithFix("put quotes round cells that hold a comma, such as numbers with a decimal comma or thousands, or separate by semicolons")
	case cells > want:
		return bad.WithFix("name every column, and put quotes round cells that hold %s", t.separatorInWords())
	}
	return bad.WithFix("complete the row, or remove it if it is a note or the end of a file that was cut short")
}

func countOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
