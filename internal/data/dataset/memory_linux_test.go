package dataset

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"

	pq "github.com/parquet-go/parquet-go"

	"github.com/ringsolve/ringsolve/internal/data/source"
)

const (
	cappedVariable = "RINGSOLVE_TEST_CAPPED"
	cappedLimit    = 32 << 20
)

// capped is what a child process reads.
type capped struct {
	Path, Query string
	Target      string
	IsMatrix    bool
}

// readUnderCap runs in the child. The system kills it if it takes much more memory than it was allowed.
func readUnderCap(t *testing.T, c capped) {
	var pages [7]uint64 // the sixth counts those of data
	must(fmt.Sscan(string(must(os.ReadFile("/proc/self/statm"))), &pages[0], &pages[1], &pages[2], &pages[3], &pages[4], &pages[5]))
	most := pages[5]*uint64(os.Getpagesize()) + cappedLimit + 2*source.LeastScratch
	check(t, syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: most, Max: most}))
	s := Selection{Target: c.Target, MaxBytes: cappedLimit}
	if c.Query != "" {
		s.Format = querying("sqlite:"+c.Path, c.Query)
	}
	var err error
	if c.IsMatrix {
		_, err = ReadMatrixWithin(c.Path, cappedLimit)
	} else {
		_, err = ReadRows(c.Path, s)
	}
	wantFault(t, err, "memory")
}

func TestVastInputsAreRefusedUnderACapOnMemory(t *testing.T) {
	if text := os.Getenv(cappedVariable); text != "" {
		var c capped
		check(t, json.Unmarshal([]byte(text), &c))
		readUnderCap(t, c)
		return
	}
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector's own memory would count")
	}
	withPart := func(k int, content string) string {
		parts := partsOf("", strings.Repeat(`<row><c t="s"><v>0</v></c><c><v>1</v></c></row>`, 2000))
		parts[k][1] = content
		return archiveOf(parts)
	}
	type text struct {
		Y string `parquet:"y"`
	}
	type level struct {
		X, Y int32 `parquet:",delta"`
	}
	rowsOf := func(content string) capped { return capped{Path: save(t, content), Target: "y"} }
	for name, c := range map[string]capped{
		"many shared strings":        rowsOf(withPart(3, "<sst>"+strings.Repeat("<si/>", 2e6)+"</sst>")),
		"a vast shared string":       rowsOf(withPart(3, "<sst><si><t>"+strings.Repeat("x", 20e6)+"</t></si></sst>")),
		"a shared string used often": rowsOf(withPart(3, "<sst><si><t>"+strings.Repeat("x", 0.5e6)+"</t></si></sst>")),
		"many styles":                rowsOf(withPart(2, "<styleSheet><cellXfs>"+strings.Repeat("<xf/>", 2e6)+"</cellXfs></styleSheet>")),
		"a vast line":                rowsOf("x,y\n" + strings.Repeat("1,", 10e6) + "\n"),
		"lines of empty cells":       rowsOf("x,y\n" + strings.Repeat(strings.Repeat(",", 0.9e6)+"1\n", 4)),
		"a vast LIBSVM index":        {Path: save(t, "1 40000000:1\n")},
		"a large LIBSVM index":       {Path: save(t, "1 4000000:1\n")},
		"a matrix of text":           {Path: save(t, strings.Repeat("1,1,1,1,1,1,1,1,1\n", 0.5e6)), IsMatrix: true},
		"a Matrix Market file":       {Path: save(t, "%%MatrixMarket matrix coordinate real general\n60000000 2 1\n1 1 1\n"), IsMatrix: true},
		"many Parquet rows":          rowsOf(parquetOf(make([]level, 2.2e6))),
		"a vast Parquet page":        rowsOf(parquetOf([]text{{strings.Repeat("x", 20e6)}}, pq.Compression(&pq.Snappy), pq.SkipPageBounds("y"))),
		"a large Parquet cell":       rowsOf(parquetOf([]text{{strings.Repeat("x", 7e6)}}, pq.Compression(&pq.Snappy), pq.SkipPageBounds("y"))),
		"many Stata rows":            rowsOf(manyStataRows(9e6)),
		"an endless query":           {Path: sqliteOf(t), Target: "age", Query: replaced(endless, "i AS age", "i AS age"+manyColumns(60))},
		"a vast cell of a query":     {Path: sqliteOf(t), Target: "y", Query: "SELECT zeroblob(900000000) AS y"},
	} {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), cappedVariable+"="+string(must(json.Marshal(c))), "GOMAXPROCS=2")
		if out, err := child.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%.400s", name, err, out)
		}
	}
}

func manyColumns(count int) (list string) {
	for j := range count {
		list += fmt.Sprint(", 0.5 AS x", j)
	}
	return list
}

// manyStataRows makes a file of one row claim more, and pads it to their length.
func manyStataRows(rows int) string {
	one := stataOf("118", binary.LittleEndian, stataVariable{name: "y", storage: stataByte, bits: []uint64{0}})
	count := func(n int) string { return "<N>" + string(binary.LittleEndian.AppendUint64(nil, uint64(n))) }
	return replaced(one, count(1), count(rows)) + strings.Repeat("\x00", rows)
}
