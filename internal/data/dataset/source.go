package dataset

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"unicode/utf8"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

const headBytes = 64 << 10

// source is a file that can be read more than once, whatever its compression and encoding.
type source struct {
	path  string
	limit int64
	data  *io.SectionReader
	gzip  bool
	// head is the start of the content, decompressed but not decoded.
	head []byte
	// charset is nil where ASCII stands for itself. Cells in a code page are then decoded one by one.
	charset *charset
	// marks is the length of the byte-order marks, once decoded.
	marks   int
	reading []string
}

// withSource opens path for as long as read runs.
func withSource[T any](path string, limit int64, read func(*source) (T, error)) (none T, err error) {
	if limit <= 0 {
		limit = machineMemory()
	}
	file, err := os.Open(path)
	if err != nil {
		return none, usererr.Unreadable(path, err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	s := &source{path: path, limit: limit}
	if err := s.load(file); err != nil {
		return none, err
	}
	return read(s)
}

func (s *source) load(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return s.unreadable(err)
	}
	s.data = io.NewSectionReader(file, 0, info.Size())
	if !info.Mode().IsRegular() { // a pipe can be read only once
		all, err := s.readAll(file)
		if err != nil {
			return err
		}
		s.data = inMemory(all)
	}
	return s.sniff()
}

// sniff looks for compression and reads the head.
func (s *source) sniff() error {
	var magic [2]byte
	if n, _ := s.data.ReadAt(magic[:], 0); n == 2 && magic == [2]byte{0x1f, 0x8b} {
		s.gzip = true
		s.note("gzip")
	}
	content, err := s.content()
	if err != nil {
		return err
	}
	if s.head, err = io.ReadAll(io.LimitReader(content, headBytes)); err != nil {
		return s.unreadable(err)
	}
	return nil
}

func inMemory(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// wholeLimit bounds what is held whole before it is parsed.
func (s *source) wholeLimit() int64 { return min(s.limit, 1<<30) }

func (s *source) readAll(r io.Reader) ([]byte, error) {
	all, err := io.ReadAll(io.LimitReader(r, s.wholeLimit()+1))
	if err != nil {
		return nil, s.unreadable(err)
	}
	if int64(len(all)) > s.wholeLimit() {
		return nil, s.tooLargeToHold()
	}
	return all, nil
}

func (s *source) tooLargeToHold() error {
	return s.fault(0, "a workbook or a pipe must fit in %s of memory, and this one does not", sizeInWords(s.wholeLimit())).
		WithFix("save the data as a CSV file")
}

// content returns the file's bytes from the start, decompressed.
func (s *source) content() (io.Reader, error) {
	raw := io.NewSectionReader(s.data, 0, s.data.Size())
	if !s.gzip {
		return raw, nil
	}
	unzipped, err := gzip.NewReader(raw)
	if err != nil {
		return nil, s.unreadable(err)
	}
	return unzipped, nil
}

// text returns the decoded content from offset on.
func (s *source) text(offset int) (io.Reader, error) {
	r, err := s.content()
	if err != nil {
		return nil, err
	}
	if s.charset != nil {
		r = s.charset.encoding.NewDecoder().Reader(r)
	}
	if _, err := io.CopyN(io.Discard, r, int64(s.marks+offset)); err != nil {
		return nil, s.unreadable(err)
	}
	return r, nil
}

// decode settles the encoding, and returns the first whole lines of text.
func (s *source) decode(encoding string) ([]byte, error) {
	if err := s.refuseForeign(); err != nil {
		return nil, err
	}
	if s.charset = detectWide(s.head); s.charset == nil && encoding != "" && !bytes.HasPrefix(s.head, []byte(byteOrderMark)) {
		if s.charset = namedCharset(encoding); s.charset == nil {
			return nil, s.fault(0, "the encoding %q is not known", encoding).WithFix("use a name such as utf-8, windows-1250 or shift_jis")
		}
	}
	opening, err := s.opening()
	if err != nil {
		return nil, err
	}
	text := trimMarks(opening)
	s.marks = len(opening) - len(text)
	switch {
	case isBinary(text):
		return nil, s.fault(0, "this is not a text file").WithFix("save the data as CSV")
	case len(trim(text)) == 0:
		return nil, s.fault(0, "the file is empty").WithFix("export the data again")
	case s.charset != nil:
		s.note(s.charset.name)
	case utf8.Valid(text):
		s.note("UTF-8")
	default:
		s.note("a Windows code page")
	}
	return text, nil
}

// opening returns enough whole lines to show the file's layout.
func (s *source) opening() ([]byte, error) {
	lines, err := s.chunks(place{line: 1}, dialect{})
	if err != nil {
		return nil, err
	}
	var text []byte
	for lines.line < 4 || lines.line < 100 && len(text) < 1<<20 {
		c, err := lines.next(nil)
		if err != nil || c.text == nil {
			return text, err
		}
		text = append(text, c.text...)
	}
	return text, nil
}

func isBinary(text []byte) bool {
	text = text[:min(len(text), 4096)]
	controls := 0
	for _, b := range bytes.TrimRight(text, "\x00") {
		if b < ' ' && (b < '\t' || b > '\r') && b != 0x1b {
			controls++
		}
	}
	return controls > 3+len(text)/20
}

func (s *source) startsWith(magic string) bool { return bytes.HasPrefix(s.head, []byte(magic)) }

// refuseForeign names the formats that people mistake for tables.
func (s *source) refuseForeign() error {
	for _, foreign := range [][2]string{
		{"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook"},
		{"PAR1\x15", "a Parquet file"}, {"%PDF-", "a PDF file"}, {"$FL2@", "an SPSS file"}, {"<stata_dta>", "a Stata file"},
		{"SQLite format", "an SQLite database"}, {"\x89HDF", "an HDF5 file"}, {"MATLAB 5.0 MAT", "a MATLAB file"},
		{"\xfd7zXZ", "compressed with xz"}, {"\x28\xb5\x2f\xfd", "compressed with zstd"}, {"BZh91AY", "compressed with bzip2"},
		{`{\rtf`, "a rich-text file"}, {"<?xml", "an XML file"}, {"<!DOCTYPE", "a web page"}, {"<html", "a web page"},
		{`{"`, "JSON"}, {"{\n", "JSON"}, {"[{", "JSON"}, {"[\n", "JSON"}, {"[[", "a list in brackets"},
		{"version https://git-lfs", "a Git LFS pointer"},
		{npyMagic, "a NumPy array"}, {"\x89PNG", "an image"},
	} {
		if s.startsWith(foreign[0]) {
			return s.fault(0, "this is %s, not a table of text", foreign[1]).WithFix("save the data as CSV or xlsx")
		}
	}
	return nil
}

func (s *source) note(how string) { s.reading = append(s.reading, how) }

func (s *source) fault(line int, format string, args ...any) *usererr.Error {
	return usererr.At(usererr.Position{File: s.path, Line: line}, format, args...)
}

func (s *source) unreadable(err error) *usererr.Error {
	if _, isSystem := errors.AsType[*os.PathError](err); isSystem {
		return usererr.Unreadable(s.path, err)
	}
	return s.fault(0, "the file is damaged or cut short").WithFix("copy or export it again").WithPrivate("%v", err)
}

func (s *source) changed() error {
	return s.fault(0, "the file changed while it was read").WithFix("try again once it is complete")
}
