package delimited

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
)

// eachRecord calls visit on every row that is not empty. The cells last only for the call.
func (t *Table) eachRecord(visit func(cells [][]byte, line func() int) error) error {
	chunks, err := split.Chunks(t.File, t.data, t.Dialect)
	if err != nil {
		return err
	}
	var cells [][]byte
	return chunks.Each(func(c split.Chunk) error {
		start := 0
		line := func() int { return c.LineAt(start) }
		for start < len(c.Text) {
			var next int
			cells, next = t.Record(cells[:0], c.Text, start)
			if extent(cells) > 0 {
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
func (t *Table) fits(cells [][]byte) bool {
	named := extent(t.header.names)
	return len(cells) == len(t.header.names) || extent(cells) <= named && (len(cells) == named || len(cells) == t.width && t.width > named)
}

// ornament matches the rules, code fences and counts of rows with which databases and Markdown print a table.
var ornament = regexp.MustCompile("^([-+=:| ]*(---|===)[-+=:| ]*|```|\\(\\d+ rows?( affected)?\\) *)$")

// isComment recognises a remark or an ornament among the rows, but not a row whose first cell is a label such as #12.
func (t *Table) isComment(cells [][]byte) bool {
	first := string(cells[0])
	if (first == "" || strings.IndexByte("-+=:|`(", first[0]) >= 0) && !cell.IsNumber(cells[0]) && ornament.Match(bytes.Join(cells, []byte{' '})) {
		return true
	}
	if len(cells) > 1 && t.fits(cells) || cell.ResemblesMissing(cells[0]) {
		return false
	}
	return first == "#" || strings.HasPrefix(first, "# ") || len(cells) == 1 && strings.HasPrefix(first, "#")
}

func (t *Table) repeatsHeader(cells [][]byte) bool {
	return t.header.index >= 0 && slices.EqualFunc(cells, t.records[t.header.index].cells, func(a, b []byte) bool {
		return cell.SameName(textenc.String(a), textenc.String(b))
	})
}

func (t *Table) misfit(line, cells int) *usererr.Error {
	want := len(t.header.names)
	bad := t.Fault(line, "the row has %s, and the table has %s", source.CountOf(cells, "cell"), source.CountOf(want, "column"))
	switch {
	case cells > want && t.Separator == ',':
		return bad.WithFix("put quotes round cells that hold a comma, such as numbers with a decimal comma or thousands, or separate by semicolons")
	case cells > want:
		return bad.WithFix("name every column, and put quotes round cells that hold %s", t.separatorInWords())
	}
	return bad.WithFix("complete the row, or remove it if it is a note or the end of a file that was cut short")
}
