package stata

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// column is a variable in use.
type column struct {
	*variable
	field  *cell.Field
	labels map[int32][]byte
	// isCategory is set if every value that occurs has a label.
	isCategory bool
	// meanings has what each labelled code was read as.
	meanings map[int32]float64
}

type scan struct {
	*File
	columns     []column
	longStrings map[stringKey][]byte
	printed     []byte
}

// Scan streams the rows. If a column in use has value labels or long strings, it passes over them twice.
func (f *File) Scan(p *table.Plan, into *table.Collector) error {
	if err := into.Afford(f.rows, 0); err != nil {
		return err
	}
	s := &scan{File: f, columns: make([]column, len(p.Fields)), longStrings: map[stringKey][]byte{}}
	for j, slot := range p.Slots {
		if slot >= 0 {
			s.columns[slot] = column{variable: &f.variables[j], field: &p.Fields[slot], meanings: map[int32]float64{}}
		}
	}
	if err := s.prepare(); err != nil {
		return err
	}
	if err := into.Open(f.rows); err != nil {
		return err
	}
	b := into.NewBlock(cell.Reader{Mark: f.mark, PointIsPlain: true})
	return f.eachRow(func(number int, row []byte) error {
		values := b.Next()
		for k := range s.columns {
			value, written, bad := s.read(&s.columns[k], row, &b.Reader)
			if bad != nil {
				return bad.About(f.Origin, number, s.columns[k].field, written)
			}
			values[k] = value
		}
		b.Add(number)
		if !b.IsFull() && number < f.rows {
			return nil
		}
		defer b.Reset()
		return into.Add(b)
	})
}

func (f *File) eachRow(visit func(number int, row []byte) error) error {
	r := f.section(dataAt, "<data>")
	for i := range f.rows {
		row := r.bytes(int64(f.rowBytes))
		if r.err != nil {
			break
		}
		if err := visit(i+1, row); err != nil {
			return err
		}
	}
	r.expect("</data>")
	return r.failure()
}

// prepare reads the labels and the long strings that the columns need.
func (s *scan) prepare() error {
	sets, err := s.readLabels(func(name string) bool {
		return slices.ContainsFunc(s.columns, func(c column) bool { return c.labelSet == name })
	})
	if err != nil {
		return err
	}
	var surveyed []*column
	for k := range s.columns {
		c := &s.columns[k]
		if c.storage > longString {
			c.labels = sets[c.labelSet]
		}
		c.isCategory = c.labels != nil && (c.field.Kind == cell.Detected || c.field.Kind == cell.Surveyed)
		if c.isCategory || c.storage == longString {
			surveyed = append(surveyed, c)
		}
	}
	if len(surveyed) == 0 {
		return nil
	}
	err = s.eachRow(func(_ int, row []byte) error {
		for _, c := range surveyed {
			if c.storage == longString {
				s.longStrings[s.keyOf(row[c.offset:][:8])] = nil
			} else if value, missing := s.number(c.variable, row); missing < 0 {
				key, isWhole := labelKey(value, missing)
				c.isCategory = c.isCategory && isWhole && (c.labels[key] != nil || c.field.Knows(strconv.AppendInt(nil, int64(key), 10)))
			}
		}
		return s.Afford(bytesPerEntry * float64(len(s.longStrings)))
	})
	if err != nil || len(s.longStrings) == 0 {
		return err
	}
	if err := s.Hold(bytesPerEntry * float64(len(s.longStrings))); err != nil {
		return err
	}
	return s.readLongStrings(s.longStrings)
}

func (s *scan) read(c *column, row []byte, reader *cell.Reader) (value float64, written []byte, bad *cell.Complaint) {
	switch {
	case c.storage <= longestString:
		written = untilZero(row[c.offset:][:c.storage])
	case c.storage == longString:
		written = s.longStrings[s.keyOf(row[c.offset:][:8])]
	default:
		return s.readNumber(c, row, reader)
	}
	written = split.Trim(written)
	value, bad = reader.Read(c.field, written)
	return value, written, bad
}

func (s *scan) readNumber(c *column, row []byte, reader *cell.Reader) (value float64, written []byte, bad *cell.Complaint) {
	value, missing := s.number(c.variable, row)
	key, isKey := labelKey(value, missing)
	isLabelled := isKey && c.labels[key] != nil
	if meaning, known := c.meanings[key]; isLabelled && known {
		reader.GaveNaN = reader.GaveNaN || math.IsNaN(meaning)
		return meaning, nil, nil
	}
	switch {
	case missing >= 0:
		written = missingText(missing)
	case isLabelled:
		written = strconv.AppendInt(nil, int64(key), 10)
	case c.date != 0:
		s.printed = cell.AppendTime(s.printed[:0], dateOf(value, c.date))
		written = s.printed
	case c.storage == floatType:
		return reader.Stored(c.field, value, 32)
	default:
		return reader.Stored(c.field, value, 64)
	}
	if !isLabelled {
		value, bad = reader.Read(c.field, written)
		return value, written, bad
	}
	value, bad = reader.Coded(c.field, written, c.labels[key], c.isCategory)
	c.meanings[key] = value
	return value, fmt.Appendf(written, " (%s)", c.labels[key]), bad
}
