// Package market reads Matrix Market files.
package market

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Is recognises the format by its banner.
func Is(s *source.File) bool {
	head := bytes.ReplaceAll(s.Head[:min(len(s.Head), 256)], []byte{0}, nil) // so that UTF-16 is seen through
	return bytes.Contains(bytes.ToLower(head), []byte("%matrixmarket"))
}

// reader reads Matrix Market files line by line. It allocates for the entries that it meets, not those declared.
type reader struct {
	*source.File
	kind           cell.Kind
	array, pattern bool
	// mirror is the factor from an entry to its twin across the diagonal, or 0 if it has none.
	mirror                float64
	hasBanner, hasSize    bool
	rows, cols, announced int
	row, col              []int32
	value                 []float64
}

// Read reads a matrix whose entries are of the given kind.
func Read(s *source.File, kind cell.Kind) (matrix.Matrix, error) {
	if _, err := split.Decode(s, ""); err != nil {
		return nil, err
	}
	chunks, err := split.Chunks(s, split.Start, split.Dialect{})
	if err != nil {
		return nil, err
	}
	m := &reader{File: s, kind: kind}
	var cells [][]byte
	err = chunks.Each(func(c split.Chunk) error {
		for i, number := 0, c.Line; i < len(c.Text); number++ {
			var line []byte
			line, i = split.CutLine(c.Text, i)
			cells, _ = split.Words.Record(cells[:0], split.Trim(line), 0)
			if err := m.readLine(cells, number); err != nil {
				return err
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return nil, err
	case !m.hasSize || len(m.value) < m.announced:
		return nil, s.Fault(0, "the file ends after %d of its entries, before it is complete", len(m.value)).WithFix("copy or export it again")
	case m.array:
		return m.dense(), nil
	}
	return m.sparse()
}

func (m *reader) readLine(cells [][]byte, line int) error {
	switch {
	case len(cells[0]) == 0:
		return nil
	case !m.hasBanner:
		return m.readBanner(strings.Fields(strings.ToLower(string(bytes.Join(cells, []byte{' '})))), line)
	case cells[0][0] == '%':
		return nil
	case !m.hasSize:
		return m.readSize(cells, line)
	}
	return m.readEntry(cells, line)
}

func (m *reader) readBanner(banner []string, line int) error {
	mirrors := map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
	if len(banner) == 5 && banner[1] == "matrix" && slices.Contains([]string{"real", "double", "integer", "pattern"}, banner[3]) {
		m.array, m.pattern = banner[2] == "array", banner[3] == "pattern"
		m.mirror, m.hasBanner = mirrors[banner[4]]
		if m.hasBanner && (banner[2] == "coordinate" || m.array && !m.pattern) {
			return nil
		}
	}
	return m.Fault(line, "the Matrix Market banner does not describe a real matrix; complex ones cannot be used").
		WithFix("start with a line such as %%%%MatrixMarket matrix coordinate real general")
}

func (m *reader) readSize(cells [][]byte, line int) error {
	var sizes [3]int
	valid := m.array && len(cells) == 2 || !m.array && len(cells) == 3
	for k := 0; valid && k < len(cells); k++ {
		size, err := strconv.Atoi(string(cells[k]))
		sizes[k], valid = size, err == nil && size >= 0
	}
	m.rows, m.cols, m.announced, m.hasSize = sizes[0], sizes[1], sizes[2], true
	switch {
	case !valid:
		return m.Fault(line, "the size line is not valid").WithFix("give the counts of rows and columns and, for coordinates, of entries")
	case max(m.rows, m.cols) > source.MaxDimension:
		return m.TooLarge(line, "the count of rows or columns")
	case m.mirror != 0 && m.rows != m.cols:
		return m.Fault(line, "the matrix is declared symmetric but is not square").WithFix("declare it general")
	case m.array && m.mirror == 0:
		m.announced = m.rows * m.cols
	case m.array:
		m.announced = m.rows * (m.rows + int(m.mirror)) / 2
	}
	return m.Afford(40*float64(m.announced) + 16*float64(m.rows))
}

func (m *reader) readEntry(cells [][]byte, line int) error {
	if len(m.value) == m.announced {
		return m.Fault(line, "there are more entries than the %d declared", m.announced).WithFix("correct the size line")
	}
	want := 3
	if m.array {
		want = 1
	} else if m.pattern {
		want = 2
	}
	if len(cells) != want {
		return m.Fault(line, "the entry has %s in place of %d", source.CountOf(len(cells), "number"), want).WithFix("correct the line")
	}
	if !m.array {
		i, badRow := strconv.Atoi(string(cells[0]))
		j, badCol := strconv.Atoi(string(cells[1]))
		if badRow != nil || badCol != nil || i < 1 || i > m.rows || j < 1 || j > m.cols {
			return m.Fault(line, "the entry lies outside the %d × %d matrix", m.rows, m.cols).WithFix("count rows and columns from 1")
		}
		m.row, m.col = append(m.row, int32(i-1)), append(m.col, int32(j-1))
	}
	value := 1.0
	if !m.pattern {
		written, entry := cells[len(cells)-1], cell.Field{Title: "the entry"}
		var ok bool
		value, ok = cell.ReadNumber(written, '.')
		bad := cell.CheckEntry(value, m.kind)
		if !ok || bytes.IndexByte(written, ',') >= 0 {
			bad = &cell.Complaint{Cause: "is not a number", Fix: "write a finite number, with a decimal point"}
		}
		if bad != nil {
			return bad.About(m.Origin, line, &entry, written)
		}
	}
	m.value = append(m.value, value)
	return nil
}

// dense lays out an array, which is stored by columns, from the diagonal down if it is mirrored.
func (m *reader) dense() *matrix.Dense {
	a := &matrix.Dense{Rows: m.rows, Cols: m.cols, Data: make([]float64, m.rows*m.cols)}
	values := m.value
	for j := 0; len(values) > 0; j++ {
		first := 0
		if m.mirror > 0 {
			first = j
		} else if m.mirror < 0 {
			first = j + 1
		}
		for i := first; i < m.rows; i++ {
			a.Row(i)[j] = values[i-first]
			if m.mirror != 0 {
				a.Row(j)[i] = m.mirror * values[i-first]
			}
		}
		values = values[m.rows-first:]
	}
	return a
}

// sparse compresses the coordinates. Repeated ones add up, as in other readers of the format.
func (m *reader) sparse() (matrix.Matrix, error) {
	if err := m.addMirrored(); err != nil {
		return nil, err
	}
	a := &matrix.Sparse{
		Rows: m.rows, Cols: m.cols, Start: make([]int, m.rows+1),
		Index: make([]int32, len(m.value)), Value: make([]float64, len(m.value)),
	}
	for _, i := range m.row {
		a.Start[i]++
	}
	for i := range m.rows {
		a.Start[i+1] += a.Start[i]
	}
	for k, i := range slices.Backward(m.row) {
		a.Start[i]--
		a.Index[a.Start[i]], a.Value[a.Start[i]] = m.col[k], m.value[k]
	}
	kept := 0
	for i := range m.rows {
		index, value := a.Row(i)
		if !slices.IsSorted(index) {
			matrix.SortEntries(index, value)
		}
		a.Start[i] = kept
		for k, j := range index {
			if kept > a.Start[i] && a.Index[kept-1] == j {
				a.Value[kept-1] += value[k]
			} else {
				a.Index[kept], a.Value[kept] = j, value[k]
				kept++
			}
			if bad := cell.CheckEntry(a.Value[kept-1], m.kind); bad != nil {
				return nil, bad.About(m.Origin, 0, &cell.Field{Title: "a sum of repeated entries"}, nil)
			}
		}
	}
	a.Start[m.rows], a.Index, a.Value = kept, a.Index[:kept], a.Value[:kept]
	return a, nil
}

func (m *reader) addMirrored() error {
	if m.mirror == 0 {
		return nil
	}
	given := map[[2]int32]bool{}
	for k, i := range m.row {
		if i < m.col[k] {
			given[[2]int32{m.col[k], i}] = true
		}
	}
	for k := range m.announced {
		i, j := m.row[k], m.col[k]
		if given[[2]int32{i, j}] || i == j && m.mirror < 0 && m.value[k] != 0 {
			return m.Fault(0, "the matrix is declared symmetric or skew-symmetric, but lists an entry that its symmetry already gives").
				WithFix("declare it general, or keep one triangle")
		}
		if i != j {
			m.row, m.col, m.value = append(m.row, j), append(m.col, i), append(m.value, m.mirror*m.value[k])
		}
	}
	return nil
}
