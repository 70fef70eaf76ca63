package dataset

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

func TestChunksKeepOrderAndLines(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	notes := []string{"", "plain", "a,b", "two\nlines", "\"\n\"", "1,2,3\n4,5,6\n", `say "hi"`, strings.Repeat("long\n", 50)}
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		var text strings.Builder
		w := csv.NewWriter(&text)
		check(t, w.Write([]string{"x", "note", "y"}))
		var x, y []float64
		for i := range 20000 {
			cells := []string{"NA", notes[random.IntN(len(notes))], strconv.Itoa(i)}
			if i%7 != 3 {
				x, y = append(x, random.NormFloat64()), append(y, float64(i))
				cells[0] = fmt.Sprint(x[len(x)-1])
			}
			check(t, w.Write(cells))
		}
		w.Flush()
		content := replaced(text.String(), "\n", lineEnd)
		s := Selection{Target: "y", Features: []string{"x"}, DropMissing: true}
		rows := must(ReadRows(save(t, content), s))
		if !slices.Equal(rows.Matrix.(*matrix.Dense).Data, x) || !slices.Equal(rows.Target, y) || rows.Dropped != 20000-len(x) {
			t.Errorf("with %q the rows differ", lineEnd)
		}
		_, err := ReadRows(save(t, content+strings.Repeat("bad,,1"+lineEnd, 100000)), s)
		wantFault(t, err, fmt.Sprintf(":%d: ", strings.Count(text.String(), "\n")+1))
	}
}

func TestDecimalMarkFromALateRow(t *testing.T) {
	rows := must(ReadRows(save(t, "x;y\n1.234;1\n"+strings.Repeat("7;1\n", 100000)+"0,5;1\n"), Selection{Target: "y"}))
	if first, last := rows.Matrix.At(0, 0), rows.Matrix.At(100001, 0); first != 1234 || last != 0.5 {
		t.Errorf("got %v and %v", first, last)
	}
}

func TestLinesLongerThanAChunk(t *testing.T) {
	line := strings.Repeat("0.125,", split.ChunkBytes/2) + "7\n"
	a := must(ReadMatrix(save(t, line+line)))
	if rows, cols := a.Dims(); rows != 2 || cols != split.ChunkBytes/2+1 || a.At(1, cols-1) != 7 {
		t.Errorf("got %d × %d", rows, cols)
	}
}

func TestMemoryLimit(t *testing.T) {
	for content, s := range map[string]Selection{
		zipped("x,y\n" + strings.Repeat("1,1\n", 200000)): {Target: "y"},
		zipped(strings.Repeat("1 1:1\n", 200000)):         {},
		"1 60000000:1\n": {},
	} {
		s.MaxBytes = 1 << 20
		_, err := ReadRows(save(t, content), s)
		wantFault(t, err, "more than the 1 MiB of memory")
	}
}

func denseText(rows, cols, digits int) string {
	random := rand.New(rand.NewPCG(7, 8))
	var text []byte
	for j := range cols {
		text = fmt.Appendf(text, "x%d,", j)
	}
	text = append(text, "y\n"...)
	for i := range rows {
		for range cols {
			text = append(strconv.AppendFloat(text, random.NormFloat64(), 'g', digits, 64), ',')
		}
		text = fmt.Appendf(text, "%d\n", i%2)
	}
	return string(text)
}

func TestCleanRowsAllocateNothing(t *testing.T) {
	allocations := func(rows int) float64 {
		path := save(t, denseText(rows, 10, 7))
		return testing.AllocsPerRun(1, func() { must(ReadRows(path, Selection{Target: "y", TargetKind: TargetBinary})) })
	}
	if few, many := allocations(1000), allocations(21000); many-few > 1000 {
		t.Errorf("20,000 more rows took %v more allocations", many-few)
	}
}

func benchmarkRead(b *testing.B, content string, s Selection) {
	path := save(b, content)
	b.SetBytes(int64(len(content)))
	b.ReportAllocs()
	for b.Loop() {
		must(ReadRows(path, s))
	}
}

func BenchmarkCSV(b *testing.B) {
	for _, digits := range []int{6, 17} {
		b.Run(fmt.Sprint(digits, "digits"), func(b *testing.B) {
			benchmarkRead(b, denseText(50000, 100, digits), Selection{Target: "y", TargetKind: TargetBinary, Intercept: true})
		})
	}
}

func BenchmarkLIBSVM(b *testing.B) {
	random := rand.New(rand.NewPCG(9, 10))
	var text []byte
	for i := range 25000 {
		text = fmt.Append(text, i%2)
		for k := range 50 {
			text = fmt.Appendf(text, " %d:%.6g", 1+1000*k+random.IntN(1000), random.NormFloat64())
		}
		text = append(text, '\n')
	}
	benchmarkRead(b, string(text), Selection{TargetKind: TargetBinary, Intercept: true})
}
