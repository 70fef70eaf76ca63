package dataset

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	pq "github.com/parquet-go/parquet-go"

	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

func parquetOf[T any](rows []T, options ...pq.WriterOption) string {
	var file bytes.Buffer
	must(0, pq.Write(&file, rows, options...))
	return file.String()
}

type visit struct {
	Age  int32    `parquet:"age"`
	Dose *float64 `parquet:"dose,optional"`
	Ward string   `parquet:"ward,dict"`
	Ill  string   `parquet:"ill"`
}

func cleanParquet() string {
	return parquetOf([]visit{{61, new(0.25), "north", "yes"}, {47, new(1234.5), "south", "no"}, {35, new(-2.75), "east", "no"}})
}

func TestParquetReadsAsCSVDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	rows, text := make([]visit, 40000), []byte(cleanHeader)
	for i := range rows {
		v, dose := &rows[i], ""
		*v = visit{Age: random.Int32N(90), Ward: []string{"north", "south", "east"}[random.IntN(3)], Ill: []string{"yes", "no"}[random.IntN(2)]}
		if random.IntN(9) > 0 && i/3000 != 2 { // whole pages are null
			v.Dose = new(random.NormFloat64())
			dose = fmt.Sprint(*v.Dose)
		}
		text = fmt.Appendf(text, "%d,%s,%s,%s\n", v.Age, dose, v.Ward, v.Ill)
	}
	s := clinic()
	s.DropMissing, s.Format.MissingValues = true, table.Codes{"age": {"0"}}
	want := must(ReadRows(save(t, string(text)), s))
	for name, content := range map[string]string{
		"plain":            parquetOf(rows),
		"gzipped":          zipped(parquetOf(rows)),
		"groups of rows":   parquetOf(rows, pq.MaxRowsPerRowGroup(7001), pq.Compression(&pq.Snappy)),
		"small, old pages": parquetOf(rows, pq.PageBufferSize(999), pq.DataPageVersion(1), pq.Compression(&pq.Zstd)),
	} {
		got := must(ReadRows(save(t, content), s))
		if !slices.Equal(got.Matrix.(*matrix.Dense).Data, want.Matrix.(*matrix.Dense).Data) || !slices.Equal(got.Target, want.Target) || got.Dropped != want.Dropped {
			t.Errorf("%s: the rows differ", name)
		}
	}
	grouped, plain := save(t, parquetOf(rows, pq.MaxRowsPerRowGroup(17001))), save(t, string(text))
	all, narrow := wanting(table.Detect, "ill", "dose", "age", "ward"), Selection{Target: "age", Features: []string{"dose"}, DropMissing: true}
	if columnsOf(grouped, all) != columnsOf(plain, all) {
		t.Error("the tables differ")
	}
	if entriesOf(must(ReadRows(grouped, narrow)).Matrix) != entriesOf(must(ReadRows(plain, narrow)).Matrix) {
		t.Error("with no intercept, the rows differ")
	}
	if got, want := must(Inspect(grouped, Selection{})), must(Inspect(plain, Selection{})); got.Rows != want.Rows || got.Columns[1].Missing != want.Columns[1].Missing {
		t.Errorf("got %+v, want %+v", got, want)
	}
	_, err := ReadRows(save(t, parquetOf(rows[6000:])), clinic())
	wantFault(t, err, `:1: column "dose" has a missing value`)
}

func TestParquetTypes(t *testing.T) {
	type row struct {
		Flag     bool      `parquet:"flag"`
		Single   float32   `parquet:"single"`
		Unsigned uint32    `parquet:"unsigned"`
		ID       int64     `parquet:"id"`
		Cents    int64     `parquet:"cents,decimal(2:18)"`
		Wide     [12]byte  `parquet:"wide,decimal(1:27)"`
		Day      int32     `parquet:"day,date"`
		At       time.Time `parquet:"at,timestamp(millisecond)"`
		Digits   string    `parquet:"digits"`
		List     []int32   `parquet:"list,list"`
		Index    int64     `parquet:"__index_level_0__"`
	}
	minusOne := [12]byte(bytes.Repeat([]byte{0xff}, 12))
	path := save(t, parquetOf([]row{
		{true, 0.5, 4e9, 1<<60 + 1, -1234, minusOne, 1, time.UnixMilli(1500), "1.234", []int32{1}, 0},
		{false, 99.9, 1, 1 << 60, 10, [12]byte{2: 1}, -1, time.UnixMilli(0), "NULL", nil, 1},
	}))
	for _, c := range []struct {
		name string
		kind table.Kind
		want string
	}{
		{"flag", table.Numbers, "flag[1 0]"},
		{"single", table.Numbers, "single[0.5 NaN]"},
		{"unsigned", table.Detect, "unsigned[4e+09 1]"},
		{"id", table.Text, "[0 1][1152921504606846977 1152921504606846976]"},
		{"cents", table.Detect, "cents[-12.34 0.1]"},
		{"wide", table.Detect, "wide[-0.1 4.7223664828696455e+20]"},
		{"day", table.Text, "[1970-01-02 1969-12-31]"},
		{"day", table.Detect, "has a date"},
		{"at", table.Text, "[1970-01-01 00:00:01.5 1970-01-01]"},
		{"digits", table.Detect, "digits[1.234 NaN]"},
		{"list", table.Detect, "holds lists or records"},
		{"__index_level_0__", table.Detect, "there is no column"},
	} {
		r := wanting(c.kind, c.name)
		r.MissingValues = table.Codes{"single": {"99.9"}}
		if got := columnsOf(path, r); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
	if found := must(Inspect(path, Selection{})); found.Rows != 2 || len(found.Columns) != 11 {
		t.Errorf("got %+v", found)
	}
}

func TestParquetReadsOnlyTheColumnsInUse(t *testing.T) {
	path := save(t, replaced(cleanParquet(), "south", "SPOIL"))
	if got := columnsOf(path, wanting(table.Detect, "age")); got != "age[61 47 35]" {
		t.Error(got)
	}
	if got := columnsOf(path, wanting(table.Detect, "ward")); !strings.Contains(got, "damaged") {
		t.Error(got)
	}
}

func TestDamagedBinaryFilesAreBadInput(t *testing.T) {
	random, path := rand.New(rand.NewPCG(5, 6)), save(t, "")
	for _, content := range []string{cleanParquet(), cleanStata("118", binary.LittleEndian)} {
		for range 600 {
			damaged := []byte(content)
			at := random.IntN(len(damaged))
			switch random.IntN(4) {
			case 0:
				damaged = damaged[:at]
			case 1:
				copy(damaged[at:], "\xfc\xff\xff\xff\xff\x07"[random.IntN(2):])
			default:
				damaged[at] = byte(random.Uint32())
			}
			check(t, os.WriteFile(path, damaged, 0o600))
			_, err := Inspect(path, Selection{MaxBytes: fuzzLimit})
			succeeds(t, err)
		}
	}
}

func BenchmarkParquet(b *testing.B) {
	const rows, cols = 50000, 100
	random, schema := rand.New(rand.NewPCG(7, 8)), pq.Group{}
	for j := range cols + 1 {
		schema[fmt.Sprint("x", j)] = pq.Optional(pq.Leaf(pq.DoubleType))
	}
	var file bytes.Buffer
	w := pq.NewWriter(&file, pq.NewSchema("rows", schema), pq.Compression(&pq.Snappy))
	row := make(pq.Row, cols+1)
	for range rows {
		for j := range row {
			row[j] = pq.DoubleValue(random.NormFloat64()).Level(0, 1, j)
		}
		must(w.WriteRows([]pq.Row{row}))
	}
	check(b, w.Close())
	benchmarkRead(b, file.String(), Selection{Target: "x0", Intercept: true})
}
