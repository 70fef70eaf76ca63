// Package parquet reads the columns in use of an Apache Parquet file.
package parquet

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"slices"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// Magic opens and ends the file.
const Magic = "PAR1"

// File is a Parquet file whose footer has been read. It implements [table.Source].
type File struct {
	*source.Origin
	data   *io.SectionReader
	file   *pq.File
	header table.Header
	// leaves describes the columns that hold values, by their index.
	leaves []*format.SchemaElement
	mark   byte
}

// Is tells the format from a header of text whose first name begins alike.
func Is(file *source.File) bool {
	return file.StartsWith(Magic) && slices.ContainsFunc(file.Head[:min(len(file.Head), 64)], func(b byte) bool { return b < '\t' || b == 0x15 })
}

// pandasIndex matches the name under which pandas stores an index that had none.
var pandasIndex = regexp.MustCompile(`^__index_level_\d+__$`)

// Open reads a file's footer.
func Open(file *source.File, how table.Format) (*File, error) {
	data, err := file.Unpacked()
	if err != nil {
		return nil, err
	}
	f := &File{Origin: file.Origin, data: data, mark: how.Mark()}
	if err := f.affordFooter(); err != nil {
		return nil, err
	}
	err = f.guard(func() (err error) {
		f.file, err = pq.OpenFile(data, data.Size(), pq.SkipPageIndex(true), pq.SkipBloomFilters(true), pq.ReadBufferSize(readBuffer))
		return err
	})
	if err != nil {
		return nil, err
	}
	schema := f.file.Metadata().Schema
	for k := range schema {
		if schema[k].Type.Valid {
			f.leaves = append(f.leaves, &schema[k])
		}
	}
	var names [][]byte
	for _, column := range f.file.Root().Columns() {
		names = append(names, pandasIndex.ReplaceAll([]byte(column.Name()), nil))
	}
	f.header.Names = how.Renamer().Apply(names)
	f.Note("Parquet")
	return f, nil
}

// Header returns the names of the columns.
func (f *File) Header() table.Header { return f.header }

func (f *File) affordFooter() error {
	const swelling = 16 // from Thrift's compact encoding to its structs
	var length [4]byte
	if _, err := f.data.ReadAt(length[:], f.data.Size()-8); err != nil {
		return f.Unreadable(err)
	}
	size := int64(binary.LittleEndian.Uint32(length[:]))
	if size > f.data.Size() {
		return f.Unreadable(io.ErrUnexpectedEOF)
	}
	if err := f.AffordScratch(swelling * float64(size)); err != nil {
		return err
	}
	var version struct {
		Number int32 `thrift:"1,required"`
	}
	return f.guard(func() error {
		return decodeThrift(bufio.NewReader(io.NewSectionReader(f.data, f.data.Size()-8-size, size)), &version)
	})
}

// decodeThrift passes over the fields that into lacks. That proves that each list and string is as long
// as it claims, before the library sets memory aside for it.
func decodeThrift(r *bufio.Reader, into any) error {
	return thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(r)).Decode(into)
}

// guard turns the library's errors into ours, and its panics too, which a damaged file can cause.
func (f *File) guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = f.Unreadable(fmt.Errorf("%v", cause))
		}
	}()
	if err = work(); err != nil && !usererr.Is(err) {
		return f.Unreadable(err)
	}
	return err
}
