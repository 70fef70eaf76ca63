package parquet

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go/format"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

const (
	// readBuffer is that of each column in use.
	readBuffer = 4 << 10
	// blockValues is the size of a block: large enough to be worth sharing among cores, and small enough for their caches.
	blockValues = 1 << 16
)

// Scan reads the plan's columns, and no others, side by side and a page of each at a time.
func (f *File) Scan(p *table.Plan, into *table.Collector) error {
	cursors := make([]*cursor, len(p.Fields))
	for j, column := range f.file.Root().Columns() {
		slot := p.Slots[j]
		if slot < 0 {
			continue
		}
		field := &p.Fields[slot]
		cursors[slot] = &cursor{origin: f.Origin, field: field, slot: slot}
		switch {
		case column.Leaf() && !column.Repeated() && column.Index() < len(f.leaves):
			cursors[slot].column, cursors[slot].element = column, f.leaves[column.Index()]
		case field.Kind != cell.Surveyed:
			return f.Fault(0, "%s holds lists or records, not single values", field.Title).WithFix("leave it out of the model, or flatten it")
		}
	}
	return f.guard(func() error {
		rows, err := f.afford(cursors, into)
		if err != nil {
			return err
		}
		if err := into.Open(rows); err != nil {
			return err
		}
		return f.readGroups(cursors, into)
	})
}

// afford counts the rows, and refuses them and the pages before anything is unpacked.
func (f *File) afford(cursors []*cursor, into *table.Collector) (rows int, err error) {
	groups := f.file.Metadata().RowGroups
	for k := range groups {
		if groups[k].NumRows < 0 {
			return 0, io.ErrUnexpectedEOF
		}
		rows += int(min(groups[k].NumRows, math.MaxInt32+1))
	}
	if err := into.Afford(rows, 0); err != nil {
		return 0, err
	}
	for k := range groups {
		pages := 0.0
		for _, c := range cursors {
			if c.column == nil {
				continue
			}
			bytes, err := f.pageMemory(&groups[k].Columns[c.column.Index()].MetaData, groups[k].NumRows)
			if err != nil {
				return 0, err
			}
			pages += bytes
		}
		if pages <= source.LeastScratch {
			continue
		}
		if err := into.Afford(rows, pages); err != nil {
			return 0, err
		}
	}
	return rows, nil
}

// pageSizes is those fields of a page's header that say how much memory it takes.
type pageSizes struct {
	Type       format.PageType `thrift:"1,required"`
	Unpacked   int32           `thrift:"2,required"`
	Packed     int32           `thrift:"3,required"`
	Data       valueCount      `thrift:"5,optional"`
	Dictionary valueCount      `thrift:"7,optional"`
	DataV2     valueCount      `thrift:"8,optional"`
}

type valueCount struct {
	Values int32 `thrift:"1,required"`
}

// pageMemory returns what a column's dictionary and its largest page take once they are unpacked, by the pages' headers.
// The library trusts those, so they are also checked against the count of rows.
func (f *File) pageMemory(chunk *format.ColumnMetaData, rows int64) (float64, error) {
	const bytesPerValue = 13 // its level, its index or offset, and the float64 that it becomes
	at := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		at = chunk.DictionaryPageOffset
	}
	var dictionary, largest float64
	buffered := bufio.NewReaderSize(nil, 512)
	for rows > 0 {
		rest := io.NewSectionReader(f.data, at, f.data.Size()-at)
		buffered.Reset(rest)
		var h pageSizes
		if err := decodeThrift(buffered, &h); err != nil {
			return 0, err
		}
		read, _ := rest.Seek(0, io.SeekCurrent) // it cannot fail
		at += read - int64(buffered.Buffered()) + int64(h.Packed)
		values := int64(max(h.Data.Values, h.DataV2.Values))
		if min(h.Packed, h.Unpacked, h.Dictionary.Values) < 0 || at > f.data.Size() || values < 0 || values > rows {
			return 0, io.ErrUnexpectedEOF
		}
		rows -= values
		bytes := float64(h.Packed) + 2*float64(h.Unpacked) + bytesPerValue*float64(values+int64(h.Dictionary.Values))
		if h.Type == format.DictionaryPage {
			dictionary += bytes
		} else {
			largest = max(largest, bytes)
		}
	}
	return readBuffer + dictionary + largest, nil
}

func (f *File) readGroups(cursors []*cursor, into *table.Collector) error {
	block, line := into.NewBlock(cell.Reader{}), 1
	for _, c := range cursors {
		c.reader = cell.Reader{Mark: f.mark, PointIsPlain: true}
	}
	for _, group := range f.file.RowGroups() {
		chunks := group.ColumnChunks()
		for _, c := range cursors {
			c.start(chunks)
		}
		for left := int(group.NumRows()); left > 0; {
			rows := min(left, 1+blockValues/max(1, len(cursors)))
			block.Resize(rows, line)
			if err := f.fill(block, cursors); err != nil {
				return err
			}
			if err := into.Add(block); err != nil {
				return err
			}
			line, left = line+rows, left-rows
		}
		for _, c := range cursors {
			c.stop()
		}
	}
	return nil
}

// fill shares the columns among the cores. Its error is the first in the order of the rows.
func (f *File) fill(block *table.Block, cursors []*cursor) error {
	const cacheLine = 8 // values; two cores must not write to the same one
	failures := make([]error, len(cursors))
	var workers sync.WaitGroup
	for share := range slices.Chunk(cursors, max(cacheLine, 1+len(cursors)/runtime.GOMAXPROCS(0))) {
		workers.Go(func() {
			for _, c := range share {
				failures[c.slot] = f.guard(func() error { return c.fill(block) })
			}
		})
	}
	workers.Wait()
	for _, c := range cursors {
		block.Reader.GaveNaN, c.reader.GaveNaN = block.Reader.GaveNaN || c.reader.GaveNaN, false
	}
	faults := usererr.All(errors.Join(failures...))
	if len(faults) == 0 {
		return nil
	}
	return slices.MinFunc(faults, func(a, b *usererr.Error) int { return cmp.Compare(a.Line, b.Line) })
}
