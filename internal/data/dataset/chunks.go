package dataset

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"
)

const (
	chunkBytes     = 128 << 10 // with its parsed values, a chunk stays in a core's cache
	maxRecordBytes = 64 << 20
)

// place is the start of a line in the decoded text.
type place struct{ offset, line int }

// chunk is a run of whole records.
type chunk struct {
	text []byte
	line int
}

// chunker cuts text into chunks.
type chunker struct {
	source  *source
	dialect dialect
	reader  io.Reader
	rest    []byte
	line    int
	ended   bool
}

func (s *source) chunks(from place, d dialect) (*chunker, error) {
	reader, err := s.text(from.offset)
	return &chunker{source: s, dialect: d, reader: reader, line: from.line}, err
}

// next reads a chunk into buffer, or a larger one. Its text is nil at the end.
func (c *chunker) next(buffer []byte) (chunk, error) {
	text := buffer[:0]
	text = append(text, c.rest...)
	for size := max(chunkBytes, 2*len(text)); ; size *= 2 {
		text = slices.Grow(text, size-len(text))
		for len(text) < size && !c.ended {
			n, err := c.reader.Read(text[len(text):size])
			text = text[:len(text)+n]
			if c.ended = errors.Is(err, io.EOF); err != nil && !c.ended {
				return chunk{}, c.source.unreadable(err)
			}
		}
		end := len(text)
		if !c.ended {
			end = c.dialect.lastRecordEnd(text)
		}
		switch {
		case end > 0:
			whole := chunk{text[:end], c.line}
			c.rest = append(c.rest[:0], text[end:]...)
			c.line += countLineEnds(whole.text)
			return whole, nil
		case c.ended:
			return chunk{}, nil
		case size >= maxRecordBytes:
			return chunk{}, c.source.fault(c.line, "the line is longer than %s", sizeInWords(maxRecordBytes)).
				WithFix("check that the file is a table with one row on each line")
		}
	}
}

// each calls visit on the chunks in order, until it fails.
func (c *chunker) each(visit func(chunk) error) error {
	var buffer []byte
	for {
		next, err := c.next(buffer)
		if err != nil || next.text == nil {
			return err
		}
		if err := visit(next); err != nil {
			return err
		}
		buffer = next.text
	}
}

// countLines returns a bound on the rows from a place on. Check sees each chunk, and the bound so far.
func (s *source) countLines(from place, check func(c chunk, lines int) error) (int, error) {
	chunks, err := s.chunks(from, dialect{})
	if err != nil {
		return 0, err
	}
	err = chunks.each(func(c chunk) error { return check(c, chunks.line-from.line+1) })
	return chunks.line - from.line + 1, err
}

func countLineEnds(text []byte) int {
	count := bytes.Count(text, []byte{'\n'})
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 {
			return count
		}
		if text = text[i+1:]; len(text) == 0 || text[0] != '\n' {
			count++
		}
	}
}

// lineAt returns the line of the byte at offset. It is for errors: it counts from the chunk's start.
func (c chunk) lineAt(offset int) int { return c.line + countLineEnds(c.text[:offset]) }

// chunkParser turns chunks into values. Each goroutine has its own.
type chunkParser interface {
	// parse reads a chunk into the parser's own memory.
	parse(chunk) error
	// reserve claims room for it in the outcome. The calls come one at a time, in the file's order.
	reserve() error
	// store fills that room.
	store()
}

// parseAll parses the chunks on all cores. Its error is the first in the file's order.
func (c *chunker) parseAll(newParser func() chunkParser) error {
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
			stopped = next.text == nil
			before, after := last, make(chan error, 1)
			last = after
			reading.Unlock()

			if buffer = next.text; buffer != nil {
				err = parser.parse(next)
			}
			if earlier := <-before; earlier != nil {
				err = earlier
			}
			if err == nil && buffer != nil {
				err = parser.reserve()
			}
			after <- err
			if err != nil || buffer == nil {
				return
			}
			parser.store()
		}
	}
	const mostWorkers = 8 // one reader cannot feed more
	for range min(runtime.GOMAXPROCS(0), mostWorkers, 1+int(c.source.data.Size()/(chunkBytes/4))) {
		workers.Go(work)
	}
	workers.Wait()
	return <-last
}
