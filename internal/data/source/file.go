package source

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

const headBytes = 64 << 10

// File can be read more than once, whatever its compression and encoding.
type File struct {
	*Origin
	// Data is the file as it is stored.
	Data *io.SectionReader
	Gzip bool
	// Head is the start of the content, decompressed but not decoded.
	Head []byte
	// Charset is nil where ASCII stands for itself. Cells in a code page are then decoded one by one.
	Charset *textenc.Charset
	// Marks is the length of the byte-order marks, once decoded.
	Marks int
}

// With opens the origin's file for as long as read runs.
func With[T any](origin *Origin, read func(*File) (T, error)) (none T, err error) {
	file, err := os.Open(origin.Path)
	if err != nil {
		return none, usererr.Unreadable(origin.Path, err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	s := &File{Origin: origin}
	if err := s.load(file); err != nil {
		return none, err
	}
	return read(s)
}

// InMemory returns a file that holds data.
func InMemory(origin *Origin, data []byte) (*File, error) {
	s := &File{Origin: origin, Data: section(data)}
	return s, s.sniff()
}

func section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// Unpacked returns the content for formats that are not read from start to end.
func (s *File) Unpacked() (*io.SectionReader, error) {
	if !s.Gzip {
		return s.Data, nil
	}
	content, err := s.Content()
	if err != nil {
		return nil, err
	}
	all, err := s.readAll(content)
	return section(all), err
}

func (s *File) load(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return s.Unreadable(err)
	}
	s.Data = io.NewSectionReader(file, 0, info.Size())
	if !info.Mode().IsRegular() { // a pipe can be read only once
		all, err := s.readAll(file)
		if err != nil {
			return err
		}
		s.Data = section(all)
	}
	return s.sniff()
}

// sniff looks for compression and reads the head.
func (s *File) sniff() error {
	var magic [2]byte
	if n, _ := s.Data.ReadAt(magic[:], 0); n == 2 && magic == [2]byte{0x1f, 0x8b} {
		s.Gzip = true
		s.Note("gzip")
	}
	content, err := s.Content()
	if err != nil {
		return err
	}
	if s.Head, err = io.ReadAll(io.LimitReader(content, headBytes)); err != nil {
		return s.Unreadable(err)
	}
	return nil
}

// Content returns the file's bytes from the start, decompressed.
func (s *File) Content() (io.Reader, error) {
	raw := io.NewSectionReader(s.Data, 0, s.Data.Size())
	if !s.Gzip {
		return raw, nil
	}
	unzipped, err := gzip.NewReader(raw)
	if err != nil {
		return nil, s.Unreadable(err)
	}
	return unzipped, nil
}

// Text returns the decoded content from offset on.
func (s *File) Text(offset int) (io.Reader, error) {
	r, err := s.Content()
	if err != nil {
		return nil, err
	}
	if s.Charset != nil {
		r = s.Charset.Encoding.NewDecoder().Reader(r)
	}
	if _, err := io.CopyN(io.Discard, r, int64(s.Marks+offset)); err != nil {
		return nil, s.Unreadable(err)
	}
	return r, nil
}

// StartsWith reports whether the content begins with magic.
func (s *File) StartsWith(magic string) bool { return bytes.HasPrefix(s.Head, []byte(magic)) }

// readAll holds a stream whole, for as long as the file is read.
func (s *File) readAll(r io.Reader) ([]byte, error) {
	most := s.WholeLimit() / 2 // it is gathered in pieces, and then copied
	all, err := io.ReadAll(io.LimitReader(r, most+1))
	if err != nil {
		return nil, s.Unreadable(err)
	}
	if int64(len(all)) > most {
		return nil, s.TooLargeToHold()
	}
	return all, s.Hold(float64(len(all)))
}
