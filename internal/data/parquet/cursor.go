package parquet

import (
	"math"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
)

// cursor reads one column, a page at a time.
type cursor struct {
	origin *source.Origin
	field  *cell.Field
	slot   int
	reader cell.Reader
	// column is nil for one of lists or records, which is only described.
	column  *pq.Column
	element *format.SchemaElement

	pages pq.Pages
	page  pq.Page
	// left counts the page's rows that are still to come. Levels has one for each, 0 for a null, or is nil.
	left   int
	levels []byte
	// next is the place of the next value, among indices if the page has a dictionary.
	next                    int
	indices                 []int32
	own, dictionary, values *cells
}

// start turns to a group of rows, unless the cursor is in it already.
func (c *cursor) start(chunks []pq.ColumnChunk) {
	if c.column != nil && c.pages == nil {
		c.pages, c.left = chunks[c.column.Index()].Pages(), 0
	}
}

// stop hands the buffers back, for the next column to use.
func (c *cursor) stop() {
	if c.pages != nil {
		c.release()
		_ = c.pages.Close() // it only returns buffers
		c.pages, c.levels, c.indices, c.own, c.dictionary, c.values = nil, nil, nil, nil, nil, nil
	}
}

func (c *cursor) release() {
	if c.page != nil {
		pq.Release(c.page)
		c.page = nil
	}
}

func (c *cursor) turnPage() error {
	c.release()
	page, err := c.pages.ReadPage()
	if err != nil {
		return err
	}
	c.page, c.left, c.levels, c.next, c.indices = page, int(page.NumRows()), page.DefinitionLevels(), 0, nil
	data := page.Data()
	if page.Dictionary() == nil {
		c.own = c.decode(data, c.own)
		c.values = c.own
		return nil
	}
	if c.dictionary == nil {
		c.dictionary = c.decode(page.Dictionary().Page().Data(), nil)
	}
	c.values, c.indices = c.dictionary, data.Int32()
	return nil
}

// fill writes the column's next values to out. First is the number of rows before them.
func (c *cursor) fill(out []float64, first int) error {
	if c.column == nil {
		for i := range out {
			out[i], _ = c.reader.Read(c.field, []byte("(lists or records)")) // a survey has no complaints
		}
		return nil
	}
	for len(out) > 0 {
		if c.left == 0 {
			if err := c.turnPage(); err != nil {
				return err
			}
		}
		count := min(c.left, len(out))
		if err := c.fillFromPage(out[:count], first); err != nil {
			return err
		}
		out, first, c.left = out[count:], first+count, c.left-count
	}
	return nil
}

func (c *cursor) fillFromPage(out []float64, first int) error {
	levels, indices, numbers, next := c.levels, c.indices, c.values.numbers, c.next
	isPlain := c.values.text == nil && c.field.IsPlain()
	for i := range out {
		place := -1
		if len(levels) == 0 || levels[i] > 0 {
			place = next
			if indices != nil {
				place = int(indices[next])
			}
			next++
			if isPlain && !math.IsNaN(numbers[place]-numbers[place]) {
				out[i] = numbers[place]
				continue
			}
		}
		value, written, bad := c.read(place)
		if bad != nil {
			return bad.About(c.origin, first+i+1, c.field, written)
		}
		out[i] = value
	}
	c.next, c.levels = next, levels[min(len(out), len(levels)):]
	return nil
}

// read gives the meaning of the value at a place, or of a null if that is -1.
func (c *cursor) read(place int) (value float64, written []byte, bad *cell.Complaint) {
	switch {
	case place < 0:
	case c.values.text == nil:
		return c.reader.Stored(c.field, c.values.numbers[place], c.values.bits)
	default:
		written = split.Trim(c.values.text(place))
	}
	if len(written) > c.origin.LongestRow() {
		return 0, nil, &cell.Complaint{Cause: "has a value too long for the memory that it may use", Fix: "leave the column out, or allow more memory"}
	}
	value, bad = c.reader.Read(c.field, written)
	return value, written, bad
}
