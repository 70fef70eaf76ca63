// Package libsvm reads sparse rows written as a label and index:value pairs.
package libsvm

import (
	"bytes"
	"regexp"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

var linePattern = regexp.MustCompile(`^([^\s:,;]+\s+)?(qid:\d+\s+)?\d+:[-+.,\deE]+(\s+\d+:[-+.,\deE]+)*\s*(#.*)?$`)

// Is judges by the first few lines, so that a fault in the first is reported as one.
func Is(text []byte) bool {
	for i, tried := 0, 0; i < len(text) && tried < 3; {
		var line []byte
		line, i = split.CutLine(text, i)
		line = split.Trim(line)
		if len(line) > 0 && line[0] != '#' && !cell.IsNumber(line) {
			if linePattern.Match(line) {
				return true
			}
			tried++
		}
	}
	return false
}

// Model says how a file becomes a model's rows.
type Model struct {
	Label cell.Field
	// Features is the count of columns; 0 means the highest index.
	Features  int
	Intercept bool
	Gaps      table.Gaps
	// Missing are further codes for a missing value, or nil.
	Missing *cell.Labels
	// Mark is the decimal mark if the site gave one, else [cell.NoMark].
	Mark byte
}

// Rows is what was read. The intercept is the matrix's last column, and is not among the features.
type Rows struct {
	Matrix            *matrix.Sparse
	Labels            []float64
	Features, Dropped int
}

// sparseReader fills compressed rows from lines of a label and index:value pairs.
type sparseReader struct {
	*source.File
	Model
	entry cell.Field

	out              *matrix.Sparse
	target           []float64
	entries, dropped int
}

// Read reads a file whose encoding is settled.
func Read(file *source.File, m Model) (*Rows, error) {
	file.Note("LIBSVM")
	r := &sparseReader{File: file, Model: m, entry: cell.Field{Kind: cell.Number, Title: "an entry", Advice: "write each entry as index:value"}}
	r.Label.Missing, r.entry.Missing = m.Missing, m.Missing
	if m.Gaps == table.Refuse {
		r.Label.Gap, r.entry.Gap = cell.MissingCell, cell.MissingCell
	}
	if err := r.read(); err != nil {
		return nil, err
	}
	rows := &Rows{Matrix: r.out, Labels: r.target, Features: r.out.Cols, Dropped: r.dropped}
	if m.Intercept {
		for _, end := range r.out.Start[1:] {
			r.out.Index[end-1] = int32(r.out.Cols)
		}
		r.out.Cols++
	}
	return rows, nil
}

// bytesPerFeature is the least that a job keeps for each variable, whatever its method: its name, and a few vectors.
const bytesPerFeature = 128

func (r *sparseReader) read() error {
	if r.Features > source.MaxDimension {
		return r.TooLarge(0, "the count of features")
	}
	colons := 0
	lines, err := split.CountLines(r.File, split.Start, func(c split.Chunk, lines int) error {
		colons += bytes.Count(c.Text, []byte{':'})
		return r.Afford(12*float64(colons) + 28*float64(lines))
	})
	if err != nil {
		return err
	}
	room := colons
	if r.Intercept {
		room += lines
	}
	r.out = &matrix.Sparse{
		Cols: r.Features, Start: make([]int, lines+1),
		Index: matrix.Allocate[int32](room), Value: matrix.Allocate[float64](room),
	}
	r.target = make([]float64, lines)
	chunks, err := split.Chunks(r.File, split.Start, split.Dialect{})
	if err != nil {
		return err
	}
	values := cell.Reader{Mark: r.Mark, PointIsPlain: true}
	if err := chunks.ParseAll(func() split.Parser { return &lineParser{sparseReader: r, values: values} }); err != nil {
		return err
	}
	r.out.Start, r.target = r.out.Start[:r.out.Rows+1], r.target[:r.out.Rows]
	r.out.Index, r.out.Value = r.out.Index[:r.entries], r.out.Value[:r.entries]
	return r.Afford(12*float64(room) + bytesPerFeature*float64(r.out.Cols))
}
