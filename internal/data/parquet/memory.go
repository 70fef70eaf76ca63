package parquet

import (
	"bufio"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// readBuffer is that of each column while it is read.
const readBuffer = 4 << 10

// measure counts the rows, and the memory that the pages of so many columns may take at once. It unpacks nothing.
func (f *File) measure(cursors []*cursor, atOnce int) (rows int, buffers float64, err error) {
	groups := f.file.Metadata().RowGroups
	for k := range groups {
		if groups[k].NumRows < 0 {
			return 0, 0, io.ErrUnexpectedEOF
		}
		rows += int(min(groups[k].NumRows, math.MaxInt32+1))
		needs := make([]float64, len(cursors))
		for j, c := range cursors {
			if c.column == nil {
				continue
			}
			if needs[j], err = f.pageMemory(&groups[k].Columns[c.column.Index()].MetaData, groups[k].NumRows); err != nil {
				return 0, 0, err
			}
		}
		slices.Sort(needs)
		total := 0.0
		for _, need := range needs[len(needs)-atOnce:] {
			total += need
		}
		buffers = max(buffers, total)
	}
	return rows, buffers, nil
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
