// Package split decodes a text file, and cuts it into chunks of records and those into cells.
package split

import "bytes"

// maxQuotedBytes is how far a quote looks for its partner before it is taken for plain text.
const maxQuotedBytes = 1 << 20

// Dialect cuts text into cells. A space stands for any run of spaces and tabs.
// The zero Dialect knows only lines.
type Dialect struct{ Separator byte }

// Words cuts at spaces and tabs.
var Words = Dialect{' '}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// SkipPadding passes the spaces and tabs that do not end a cell.
func (d Dialect) SkipPadding(text []byte, i int) int {
	for i < len(text) && (text[i] == ' ' || text[i] == '\t' && d.Separator != '\t') {
		i++
	}
	return i
}

func (d Dialect) endsCell(b byte) bool {
	return b == d.Separator || isLineEnd(b) || b == '\t' && d.Separator == ' '
}

// CloseCell passes the separator or line end after a cell that ends at i. It fails if something else follows.
func (d Dialect) CloseCell(text []byte, i int) (next int, last, ok bool) {
	next = d.SkipPadding(text, i)
	switch {
	case next == len(text):
		return next, true, true
	case text[next] == '\r' && next+1 < len(text) && text[next+1] == '\n':
		return next + 2, true, true
	case isLineEnd(text[next]):
		return next + 1, true, true
	case text[next] == d.Separator:
		return next + 1, false, true
	}
	return next, false, d.Separator == ' ' && next > i
}

// closingQuote returns the partner of the quote at i, or -1.
func closingQuote(text []byte, i int) int {
	text = text[:min(len(text), i+maxQuotedBytes)]
	for i++; i < len(text); i += 2 {
		n := bytes.IndexByte(text[i:], '"')
		if n < 0 {
			break
		}
		i += n
		if i+1 == len(text) || text[i+1] != '"' {
			return i
		}
	}
	return -1
}

// Cell returns the cell at i without its quotes and padding, where the next starts, and whether it ended its record.
// Quotes that do not enclose a whole cell are plain text.
func (d Dialect) Cell(text []byte, i int) (cell []byte, next int, last bool) {
	i = d.SkipPadding(text, i)
	if i < len(text) && text[i] == '"' {
		if end := closingQuote(text, i); end >= 0 {
			if next, last, ok := d.CloseCell(text, end+1); ok {
				cell = text[i+1 : end]
				if bytes.IndexByte(cell, '"') >= 0 {
					cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
				}
				return Trim(cell), next, last
			}
		}
	}
	end := i
	for end < len(text) && !d.endsCell(text[end]) {
		end++
	}
	next, last, _ = d.CloseCell(text, end)
	return Trim(text[i:end]), next, last
}

// Record appends the cells of the record at i to cells, and returns where the next starts.
func (d Dialect) Record(cells [][]byte, text []byte, i int) ([][]byte, int) {
	for last := false; !last; {
		var cell []byte
		cell, i, last = d.Cell(text, i)
		cells = append(cells, cell)
	}
	return cells, i
}

// SkipEmpty returns the end of the record at i and its count of cells if they are all empty, and else 0 cells.
func (d Dialect) SkipEmpty(text []byte, i int) (next, cells int) {
	for last := false; !last; cells++ {
		var cell []byte
		cell, i, last = d.Cell(text, i)
		if len(cell) > 0 {
			return 0, 0
		}
	}
	return i, cells
}

// Trim drops spaces and control characters, such as the padding of fixed-width exports, from both ends.
func Trim(cell []byte) []byte {
	for len(cell) > 0 && cell[0] <= ' ' {
		cell = cell[1:]
	}
	for len(cell) > 0 && cell[len(cell)-1] <= ' ' {
		cell = cell[:len(cell)-1]
	}
	return cell
}

// lastRecordEnd returns the length of the whole records in text, which more text follows.
func (d Dialect) lastRecordEnd(text []byte) int {
	end := lastLineEnd(bytes.TrimSuffix(text, []byte{'\r'})) // its \n may be yet to come
	if d.Separator == 0 {
		return end
	}
	text = text[:end]
	// Only a quoted cell that holds a line end can make a line no record.
	recordStart, plainFrom := 0, 0
	for i := 0; ; {
		n := bytes.IndexByte(text[i:], '"')
		if n < 0 {
			return end
		}
		quote := i + n
		i = quote + 1
		if !d.startsCell(text, quote) {
			continue
		}
		if n := lastLineEnd(text[plainFrom:quote]); n > 0 {
			recordStart = plainFrom + n
		}
		plainFrom = quote
		closing := closingQuote(text, quote)
		if closing < 0 && len(text)-quote <= maxQuotedBytes {
			return recordStart
		}
		if _, _, ok := d.CloseCell(text, closing+1); closing >= 0 && ok {
			i, plainFrom = closing+1, closing
		}
	}
}

func (d Dialect) startsCell(text []byte, i int) bool {
	for i > 0 && !d.endsCell(text[i-1]) {
		i--
		if text[i] != ' ' && text[i] != '\t' {
			return false
		}
	}
	return true
}

func lastLineEnd(text []byte) int {
	end := len(text)
	for end > 0 && !isLineEnd(text[end-1]) {
		end--
	}
	return end
}

// CutLine returns the line at i and the start of the next.
func CutLine(text []byte, i int) (line []byte, next int) {
	end := i
	for end < len(text) && !isLineEnd(text[end]) {
		end++
	}
	next, _, _ = Dialect{}.CloseCell(text, end)
	return text[i:end], next
}
