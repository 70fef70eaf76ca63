package split

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/data/source"
)

// ChunkBytes is a chunk's usual size: with its parsed values, it stays in a core's cache.
const ChunkBytes = 128 << 10

// Place is the start of a line in the decoded text.
type Place struct{ Offset, Line int }

// Start is the place of the first line.
var Start = Place{Line: 1}

// Chunk is a run of whole records.
type Chunk struct {
	Text []byte
	Line int
}

// Chunker cuts text into chunks.
type Chunker struct {
	source  *source.File
	dialect Dialect
	reader  io.Reader
	rest    []byte
	line    int
	ended   bool
}

// Chunks cuts the decoded text from a place on.
func Chunks(s *source.File, from Place, d Dialect) (*Chunker, error) {
	reader, err := s.Text(from.Offset)
	return &Chunker{source: s, dialect: d, reader: reader, line: from.Line}, err
}

// next reads a chunk into buffer, or a larger one. Its text is nil at the end.
func (c *Chunker) next(buffer []byte) (Chunk, error) {
	text := buffer[:0]
	text = append(text, c.rest...)
	usual := ChunkBytes
	if !c.source.Gzip {
		usual = int(min(ChunkBytes, c.source.Data.Size()+1))
	}
	for size := max(usual, 2*len(text)); ; size *= 2 {
		size = min(size, c.source.LongestRow())
		text = slices.Grow(text, size-len(text))
		for len(text) < size && !c.ended {
			n, err := c.reader.Read(text[len(text):size])
			text = text[:len(text)+n]
			c.ended = errors.Is(err, io.EOF)
			if err != nil && !c.ended {
				return Chunk{}, c.source.Unreadable(err)
			}
		}
		end := len(text)
		if !c.ended {
			end = c.dialect.lastRecordEnd(text)
		}
		switch {
		case end > 0:
			whole := Chunk{text[:end], c.line}
			c.rest = append(c.rest[:0], text[end:]...)
			c.line += CountLineEnds(whole.Text)
			return whole, nil
		case c.ended:
			return Chunk{}, nil
		case size >= c.source.LongestRow():
			return Chunk{}, c.source.Fault(c.line, "the line is longer than %s", source.SizeInWords(int64(size))).
				WithFix("check that the file is a table with one row on each line; if so, allow more memory")
		}
	}
}

// Each calls visit on the chunks in order, until it fails.
func (c *Chunker) Each(visit func(Chunk) error) error {
	var buffer []byte
	for {
		next, err := c.next(buffer)
		if err != nil || next.Text == nil {
			return err
		}
		if err := visit(next); err != nil {
			return err
		}
		buffer = next.Text
	}
}

// CountLines returns a bound on the rows from a place on. Check sees each chunk, and the bound so far.
func CountLines(s *source.File, from Place, check func(c Chunk, lines int) error) (int, error) {
	chunks, err := Chunks(s, from, Dialect{})
	if err != nil {
		return 0, err
	}
	err = chunks.Each(func(c Chunk) error { return check(c, chunks.line-from.Line+1) })
	return chunks.line - from.Line + 1, err
}

// CountLineEnds counts LF, CR and CRLF.
func CountLineEnds(text []byte) int {
	count := bytes.Count(text, []byte{'\n'})
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 {
			return count
		}
		text = text[i+1:]
		if len(text) == 0 || text[0] != '\n' {
			count++
		}
	}
}

// LineAt returns the line of the byte at offset. It is for errors: it counts from the chunk's start.
func (c Chunk) LineAt(offset int) int { return c.Line + CountLineEnds(c.Text[:offset]) }

// Parser turns chunks into values. Each goroutine has its own.
type Parser interface {
	// Parse reads a chunk into the parser's own memory.
	Parse(Chunk) error
	// Reserve claims room for it in the outcome. The calls come one at a time, in the file's order.
	Reserve() error
	// Store fills that room.
	Store()
}

// ParseAll parses the chunks on all cores. Its error is the first in the file's order.
func (c *Chunker) ParseAll(newParser func() Parser) error {
	var (
		reading sync.Mutex
		last    = make(chan error, 1) // carries the verdict on all chunks handed out so far
		stopped bool
		workers sync.WaitGroup
	)
	last <- nil
	work := func() {
		parser := newParser()
		var buffer []byte
		for {
			reading.Lock()
			if stopped {
				reading.Unlock()
				return
			}
			next, err := c.next(buffer)
			stopped = next.Text == nil
			before, after := last, make(chan error, 1)
			last = after
			reading.Unlock()

			buffer = next.Text
			if buffer != nil {
				err = parser.Parse(next)
			}
			if earlier := <-before; earlier != nil {
				err = earlier
			}
			if err == nil && buffer != nil {
				err = parser.Reserve()
			}
			after <- err
			if err != nil || buffer == nil {
				return
			}
			parser.Store()
		}
	}
	const mostWorkers = 8 // one reader cannot feed more
	for range min(runtime.GOMAXPROCS(0), mostWorkers, 1+int(c.source.Data.Size()/(ChunkBytes/4))) {
		workers.Go(work)
	}
	workers.Wait()
	return <-last
}
