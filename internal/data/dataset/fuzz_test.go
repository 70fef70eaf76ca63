package dataset

import (
	"math"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

const fuzzLimit = 1 << 22

// succeeds requires that any error is reported as bad input.
func succeeds(t *testing.T, err error) bool {
	if err != nil && !usererr.Is(err) {
		t.Fatalf("not a fault: %v", err)
	}
	return err == nil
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
	named.Columns, named.DropMissing, named.MaxBytes = []string{"age", "dose", "ward", "ill"}, true, fuzzLimit
	f.Fuzz(func(t *testing.T, content string) {
		path := save(t, content)
		for _, s := range []Selection{clinic(), named, {Target: "age"}, {Intercept: true}} {
			s.MaxBytes = fuzzLimit
			if rows, err := ReadRows(path, s); succeeds(t, err) {
				s.Features, s.FeatureCount = rows.Features, rows.FeatureCount
				if count, width := rows.Matrix.Dims(); count != len(rows.Target) || width != len(s.Names()) {
					t.Fatalf("%d × %d for %d targets and %d names", count, width, len(rows.Target), len(s.Names()))
				}
				checkWellFormed(t, rows.Matrix)
			}
		}
		_, err := ReadNewRows(path, named)
		succeeds(t, err)
		_, err = ReadTable(path, table.Request{Columns: []table.Want{{Name: "ill", Kind: table.Text}}, Others: true, MaxBytes: fuzzLimit})
		succeeds(t, err)
		_, err = Inspect(path, Selection{MaxBytes: fuzzLimit})
		succeeds(t, err)
	})
}

func FuzzMatrix(f *testing.F) {
	for content := range matrixForms() {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if a, err := ReadMatrixWithin(save(t, content), fuzzLimit); succeeds(t, err) {
			checkWellFormed(t, a)
		}
	})
}

func FuzzSheet(f *testing.F) {
	f.Add(`<row r="3"><c r="B3" s="1"><f>A1</f><v>1.5</v></c><c t="s"><v>0</v></c></row><row><c t="str"><v>1,234</v></c><c t="b"><v>1</v></c></row>`)
	f.Fuzz(func(t *testing.T, cells string) {
		if rows, err := ReadRows(save(t, packed("", cells)), Selection{Target: "y", DropMissing: true, MaxBytes: fuzzLimit}); succeeds(t, err) {
			checkWellFormed(t, rows.Matrix)
		}
	})
}
