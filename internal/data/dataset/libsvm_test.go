package dataset

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

const cleanLIBSVM = "+1 1:0.5 3:-2\n-1\n-1 2:1e3\n"

func TestLIBSVMForms(t *testing.T) {
	const want = "[[0.5 0 -2 1] [0 0 0 1] [0 1000 0 1]] [1 0 0]"
	for _, content := range []string{
		cleanLIBSVM, zipped(cleanLIBSVM), encoded(utf16LE, textenc.ByteOrderMark+cleanLIBSVM),
		replaced(cleanLIBSVM, "\n", " \r\n", " ", "\t"),
		"# by hand\n\n 1.0 qid:3 3:-2  1:.5 2:0 # unsorted\n0 #\n0 2:1000",
	} {
		if got := numbersOf(t, content, Selection{TargetKind: TargetBinary, Intercept: true}); got != want {
			t.Errorf("%q: %s", content, got)
		}
	}
	s := Selection{TargetKind: TargetBinary, Positive: []string{"2"}, FeatureCount: 3, DropMissing: true}
	if got := numbersOf(t, "2 1:1\n? 1:2\n4 1:nan\n4 2:3\n", s); got != "[[1 0 0] [0 3 0]] [1 0]" {
		t.Error(got)
	}
}

func TestLIBSVMFaults(t *testing.T) {
	for line, want := range map[string]string{
		"1 0:1": "start at 1", "1 1:1 1:2": "twice", "1 7777:1": "beyond the model's 3 features", "1 1:7777x": "not a number",
		"1 7777": "index:value", "1 -1:1": "index:value", "1 1:": "missing", "7777 1:1": "the label has a value other than",
		"1:1": "the label has a missing", "1 1:inf": "infinite", "1 1:7,777": "decimals or thousands",
	} {
		_, err := ReadRows(save(t, cleanLIBSVM+line), Selection{TargetKind: TargetBinary, FeatureCount: 3})
		if text := wantFault(t, err, want); !strings.HasPrefix(text, ":4: ") || strings.Contains(text, "777") {
			t.Errorf("%q: %s", line, text)
		}
	}
	_, err := ReadRows(save(t, "1 99999999999999999999:1\n"), Selection{})
	wantFault(t, err, "beyond the limit")
}

func TestLargeLIBSVMStaysSparseAndInOrder(t *testing.T) {
	const count = 50000
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "%d %d:%d.5\n", i, i+1, i)
	}
	rows := must(ReadRows(save(t, text.String()), Selection{Intercept: true}))
	a := rows.Matrix.(*matrix.Sparse)
	if a.Stored() != 2*count || rows.FeatureCount != count {
		t.Fatalf("%d entries, %d features", a.Stored(), rows.FeatureCount)
	}
	for i, b := range rows.Target {
		if b != float64(i) || a.At(i, i) != b+0.5 || a.At(i, count) != 1 {
			t.Fatalf("row %d is wrong", i)
		}
	}
}
