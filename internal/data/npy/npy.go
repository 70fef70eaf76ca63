// Package npy reads NumPy's arrays.
package npy

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Magic opens the file.
const Magic = "\x93NUMPY"

var (
	npyType    = regexp.MustCompile(`'descr':\s*'([<>|=])(f[248]|[iu][1248]|b1)'`)
	npyShape   = regexp.MustCompile(`'shape':\s*\(\s*(?:(\d+)L?\s*,?\s*(?:(\d+)L?\s*,?\s*)?)?\)`)
	npyColumns = regexp.MustCompile(`'fortran_order':\s*True`)
)

// header describes an array of at most two dimensions. One of fewer is a column.
type header struct {
	length, rows, cols  int
	class               byte
	size                int
	bigEndian, byColumn bool
}

func readHeader(s *source.File) (h header, err error) {
	if len(s.Head) < 12 {
		return h, s.Unreadable(io.ErrUnexpectedEOF)
	}
	length := 10 + int64(binary.LittleEndian.Uint16(s.Head[8:]))
	if s.Head[6] > 1 {
		length = 12 + int64(binary.LittleEndian.Uint32(s.Head[8:]))
	}
	if length > int64(len(s.Head)) {
		return h, s.Unreadable(io.ErrUnexpectedEOF)
	}
	text := string(s.Head[:length])
	element, shape := npyType.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if element == nil {
		return h, s.Fault(0, "the array does not hold plain real numbers").WithFix("save it with .astype(float)")
	}
	if shape == nil {
		return h, s.Fault(0, "the array has more than two dimensions").WithFix("reshape it to a matrix or a vector")
	}
	sizes := [2]int{1, 1}
	for k, digits := range shape[1:] {
		if digits != "" {
			if sizes[k], err = strconv.Atoi(digits); err != nil || sizes[k] > source.MaxDimension {
				return h, s.TooLarge(0, "the count of rows or columns")
			}
		}
	}
	return header{
		length: int(length), rows: sizes[0], cols: sizes[1], class: element[2][0], size: int(element[2][1] - '0'),
		bigEndian: element[1] == ">", byColumn: npyColumns.MatchString(text),
	}, s.Afford(8 * float64(sizes[0]) * float64(sizes[1]))
}

// Read reads an array whose entries are of the given kind.
func Read(s *source.File, kind cell.Kind) (matrix.Matrix, error) {
	h, err := readHeader(s)
	if err != nil {
		return nil, err
	}
	if err := checkLength(s, int64(h.length)+int64(h.rows)*int64(h.cols)*int64(h.size)); err != nil {
		return nil, err
	}
	content, err := s.Text(h.length)
	if err != nil {
		return nil, err
	}
	r := bufio.NewReaderSize(content, split.ChunkBytes)
	a := &matrix.Dense{Rows: h.rows, Cols: h.cols, Data: matrix.Allocate[float64](h.rows * h.cols)}
	for k := 0; k < len(a.Data); {
		block, err := r.Peek(min(split.ChunkBytes, (len(a.Data)-k)*h.size))
		if err != nil {
			return nil, s.Unreadable(err)
		}
		for at := 0; at < len(block); at, k = at+h.size, k+1 {
			value, place := h.decode(block[at:at+h.size]), k
			if h.byColumn {
				place = k%h.rows*h.cols + k/h.rows
			}
			if bad := cell.CheckEntry(value, kind); bad != nil {
				return nil, bad.About(s.Origin, 0, &cell.Field{Title: fmt.Sprintf("row %d, column %d", place/h.cols+1, place%h.cols+1)}, nil)
			}
			a.Data[place] = value
		}
		_, _ = r.Discard(len(block)) // these bytes are in the buffer
	}
	return a, nil
}

// checkLength makes sure that the bytes which a header promises are there, before memory is set aside for them.
func checkLength(s *source.File, promised int64) error {
	length := s.Data.Size()
	if s.Gzip {
		content, err := s.Content()
		if err != nil {
			return err
		}
		if length, err = io.Copy(io.Discard, io.LimitReader(content, promised+1)); err != nil {
			return s.Unreadable(err)
		}
	}
	if length < promised {
		return s.Unreadable(io.ErrUnexpectedEOF)
	}
	return nil
}

func (h header) decode(element []byte) float64 {
	var word uint64
	for k, b := range element {
		if h.bigEndian {
			k = h.size - 1 - k
		}
		word |= uint64(b) << (8 * k)
	}
	switch spare := 64 - 8*h.size; {
	case h.class == 'i':
		return float64(int64(word<<spare) >> spare)
	case h.class != 'f':
		return float64(word)
	case h.size == 8:
		return math.Float64frombits(word)
	case h.size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return cell.HalfFloat(uint16(word))
}
