// Package stata reads Stata's .dta files of formats 117 to 119, which Stata 13 and later write.
package stata

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// Magic opens the file.
const Magic = "<stata_dta>"

// The places of the sections in a file's map.
const (
	typesAt, namesAt, formatsAt, labelNamesAt = 2, 3, 5, 6
	dataAt, longStringsAt, labelsAt           = 9, 10, 11
	mapLength                                 = 14
)

// bytesPerVariable is about what the description of a variable takes.
const bytesPerVariable = 256

// sizes are the widths in bytes that differ between formats.
type sizes struct {
	variables, rows, label, name, format int
	// stringVariable is the part of a long string's 8-byte key that names its variable, and stringRow its row's in the list.
	stringVariable, stringRow int
}

var releases = map[string]sizes{
	"117": {variables: 2, rows: 4, label: 1, name: 33, format: 49, stringVariable: 4, stringRow: 4},
	"118": {variables: 2, rows: 8, label: 2, name: 129, format: 57, stringVariable: 2, stringRow: 8},
	"119": {variables: 4, rows: 8, label: 2, name: 129, format: 57, stringVariable: 3, stringRow: 8},
}

// File is a file whose description has been read. It implements [table.Source].
type File struct {
	*source.Origin
	data      *io.SectionReader
	sizes     sizes
	bigEndian bool
	sections  [mapLength]int64
	variables []variable
	// rowBytes is the width of each of the rows.
	rows, rowBytes int
	header         table.Header
	mark           byte
}

// Open reads a file's description.
func Open(file *source.File, how table.Format) (*File, error) {
	data, err := file.Unpacked()
	if err != nil {
		return nil, err
	}
	f := &File{Origin: file.Origin, data: data, mark: how.Mark()}
	r := f.at(0, Magic+"<header><release>")
	release := string(r.bytes(3))
	var known bool
	if f.sizes, known = releases[release]; !known && r.err == nil {
		return nil, f.Fault(0, "this Stata file is of another format than 117 to 119").WithFix("in Stata, run: saveold FILE, version(14)")
	}
	r.expect("</release><byteorder>")
	f.bigEndian = string(r.bytes(3)) == "MSF"
	r.expect("</byteorder><K>")
	count := r.number(f.sizes.variables)
	r.expect("</K><N>")
	rows := r.number(f.sizes.rows)
	r.expect("</N><label>")
	r.bytes(r.number(f.sizes.label))
	r.expect("</label><timestamp>")
	r.bytes(r.number(1))
	r.expect("</timestamp></header><map>")
	for k := range f.sections {
		f.sections[k] = r.number(8)
	}
	if r.err != nil || count*int64(f.sizes.name) > data.Size() {
		return nil, f.Unreadable(cmp.Or(r.err, errDamaged))
	}
	if err := f.AffordScratch(bytesPerVariable * float64(count)); err != nil {
		return nil, err
	}
	if err := f.readVariables(int(count)); err != nil {
		return nil, err
	}
	if rows < 0 || f.rowBytes == 0 || rows > (data.Size()-f.sections[dataAt])/int64(f.rowBytes) {
		return nil, f.Unreadable(errDamaged)
	}
	f.rows, f.header.Names = int(rows), how.Renamer().Apply(f.header.Names)
	f.Note("Stata, format " + release)
	return f, nil
}

// Header returns the names of the variables.
func (f *File) Header() table.Header { return f.header }

func (f *File) readVariables(count int) error {
	types, names := f.section(typesAt, "<variable_types>"), f.section(namesAt, "<varnames>")
	formats, labels := f.section(formatsAt, "<formats>"), f.section(labelNamesAt, "<value_label_names>")
	for range count {
		v := variable{storage: storage(types.number(2)), offset: f.rowBytes}
		v.date, v.labelSet = dateUnit(formats.text(f.sizes.format)), string(labels.text(f.sizes.name))
		f.header.Names = append(f.header.Names, slices.Clone(names.text(f.sizes.name)))
		if err := errors.Join(types.err, names.err, formats.err, labels.err); err != nil || v.storage.width() == 0 {
			return f.Unreadable(cmp.Or(err, errDamaged))
		}
		f.variables, f.rowBytes = append(f.variables, v), f.rowBytes+v.storage.width()
	}
	return nil
}

var errDamaged = errors.New("a section is not as the format has it")

// reader reads fields in turn. After its first error it gives zeros.
type reader struct {
	file   *File
	from   *bufio.Reader
	buffer []byte
	err    error
}

func (f *File) section(place int, tag string) *reader { return f.at(f.sections[place], tag) }

func (f *File) at(offset int64, tag string) *reader {
	offset = min(max(0, offset), f.data.Size())
	r := &reader{file: f, from: bufio.NewReaderSize(io.NewSectionReader(f.data, offset, f.data.Size()-offset), 32<<10)}
	r.expect(tag)
	return r
}

// bytes returns the next n, until the next call, or nil after an error.
func (r *reader) bytes(n int64) []byte {
	if r.err == nil && (n < 0 || n > r.file.data.Size()) {
		r.err = errDamaged
	}
	if r.err == nil {
		r.err = r.file.AffordScratch(2 * float64(n))
	}
	if r.err != nil {
		return nil
	}
	r.buffer = slices.Grow(r.buffer[:0], int(n))[:n]
	if _, r.err = io.ReadFull(r.from, r.buffer); r.err != nil {
		return nil
	}
	return r.buffer
}

func (r *reader) expect(tag string) {
	if string(r.bytes(int64(len(tag)))) != tag {
		r.err = cmp.Or(r.err, errDamaged)
	}
}

// accept passes the tag if it comes next.
func (r *reader) accept(tag string) bool {
	next, _ := r.from.Peek(len(tag)) // a short answer is not the tag
	return string(next) == tag && r.bytes(int64(len(tag))) != nil
}

func (r *reader) number(width int) int64 { return int64(r.file.unsigned(r.bytes(int64(width)))) }

func (r *reader) text(width int) []byte { return untilZero(r.bytes(int64(width))) }

// failure returns the reader's error as one for the user, or nil.
func (r *reader) failure() error {
	if r.err == nil || usererr.Is(r.err) {
		return r.err
	}
	return r.file.Unreadable(r.err)
}

func (f *File) unsigned(b []byte) (value uint64) {
	for k := range b {
		if !f.bigEndian {
			k = len(b) - 1 - k
		}
		value = value<<8 | uint64(b[k])
	}
	return value
}

func untilZero(b []byte) []byte {
	text, _, _ := bytes.Cut(b, []byte{0})
	return text
}
