package dataset

import (
	"math"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// fromMemory reads content as a file, and requires that any error is reported as bad input.
func fromMemory[T any](t *testing.T, content string, read func(*source) (T, error)) (T, bool) {
	s := &source{path: "data", limit: 1 << 22, data: inMemory([]byte(content))}
	var value T
	err := s.sniff()
	if err == nil {
		value, err = read(s)
	}
	if err != nil && !usererr.Is(err) {
		t.Fatalf("not a fault: %v", err)
	}
	return value, err == nil
}

func checkWellFormed(t *testing.T, a matrix.Matrix) {
	var values []float64
	switch a := a.(type) {
	case *matrix.Dense:
		values = a.Data
	case *matrix.Sparse:
		values = a.Value
		for i := range a.Rows {
			index, _ := a.Row(i)
			for k, j := range index {
				if j < 0 || int(j) >= a.Cols || k > 0 && j <= index[k-1] {
					t.Fatalf("row %d has the indices %v", i, index)
				}
			}
		}
	}
	if len(values) != a.Stored() || slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v - v) }) {
		t.Fatalf("the entries are %v", values)
	}
}

func FuzzRows(f *testing.F) {
	for _, content := range savedForms() {
		f.Add(content)
	}
	f.Add(cleanBody)
	f.Add(cleanLIBSVM)
	named := clinic()
	named.Columns, named.DropMissing = []string{"age", "dose", "ward", "ill"}, true
	f.Fuzz(func(t *testing.T, content string) {
		for _, s := range []Selection{clinic(), named, {Target: "age"}, {Intercept: true}} {
			if rows, ok := fromMemory(t, content, func(src *source) (*Rows, error) { return readRows(src, s, s.gaps()) }); ok {
				s.Features, s.FeatureCount = rows.Features, rows.FeatureCount
				if count, width := rows.Matrix.Dims(); count != len(rows.Target) || width != len(s.Names()) {
					t.Fatalf("%d × %d for %d targets and %d names", count, width, len(rows.Target), len(s.Names()))
				}
				checkWellFormed(t, rows.Matrix)
			}
		}
		fromMemory(t, content, func(src *source) (*Rows, error) { return readRows(src, named, gapsKeep) })
		fromMemory(t, content, func(src *source) (*Inspection, error) { return inspect(src, Selection{}) })
	})
}

func FuzzMatrix(f *testing.F) {
	for content := range matrixForms() {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if a, ok := fromMemory(t, content, func(s *source) (matrix.Matrix, error) { return readArray(s, kindNumber) }); ok {
			checkWellFormed(t, a)
		}
	})
}

func FuzzSheet(f *testing.F) {
	f.Add(`<row r="3"><c r="B3" s="1"><f>A1</f><v>1.5</v></c><c t="s"><v>0</v></c></row><row><c t="str"><v>1,234</v></c><c t="b"><v>1</v></c></row>`)
	f.Fuzz(func(t *testing.T, cells string) {
		if rows, ok := fromMemory(t, packed("", cells), func(s *source) (*Rows, error) { return readRows(s, Selection{Target: "y"}, gapsDrop) }); ok {
			checkWellFormed(t, rows.Matrix)
		}
	})
}

// FuzzChunks checks that a chunk, wherever its buffer ends, ends where a record does.
func FuzzChunks(f *testing.F) {
	f.Add("a,\"b\n\"\"c\",d\r\n\"e\"f,\"\n\",5\" g\n", uint8(20), uint8(3))
	f.Fuzz(func(t *testing.T, content string, cut, separator uint8) {
		text, d := []byte(content), separators[int(separator)%len(separators)].dialect
		end := d.lastRecordEnd(text[:min(int(cut), len(text))])
		for i := 0; i != end; {
			cells, next := d.record(nil, text, i)
			if inChunk, _ := d.record(nil, text[:end], i); next > end || len(inChunk) != len(cells) {
				t.Fatalf("the chunk ends at %d, and a record runs from %d to %d", end, i, next)
			}
			i = next
		}
	})
}
