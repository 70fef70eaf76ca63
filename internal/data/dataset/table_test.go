package dataset

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/data/table"
)

// columnsOf reads a table and spells out its columns, each as name, numbers, codes and labels.
func columnsOf(path string, r table.Request) string {
	read, err := ReadTable(path, r)
	if err != nil {
		return err.Error()
	}
	var columns []string
	for _, c := range read.Columns {
		text := c.Name
		if c.Numbers != nil {
			text += fmt.Sprint(c.Numbers)
		}
		if c.Codes != nil {
			text += fmt.Sprintf("%v%v", c.Codes, c.Labels)
		}
		columns = append(columns, text)
	}
	return strings.Join(columns, " ") + warningsOf(read.Warnings)
}

func wanting(kind table.Kind, names ...string) table.Request {
	var r table.Request
	for _, name := range names {
		r.Columns = append(r.Columns, table.Want{Name: name, Kind: kind})
	}
	return r
}

func TestSavedFormsMakeTheSameTable(t *testing.T) {
	const want = "ill[0 1 1][yes no] age[61 47 35] dose[0.25 1234.5 -2.75] ward[0 1 2][north south east]"
	all := wanting(table.Detect, "ill")
	all.Others = true
	for name, content := range savedForms() {
		for _, r := range []table.Request{all, wanting(table.Detect, "ill", "age", "dose", "ward")} {
			if got := columnsOf(save(t, content), r); !strings.EqualFold(got, want) {
				t.Errorf("%s: %s", name, got)
			}
		}
	}
}

func TestKindsOfColumn(t *testing.T) {
	for _, c := range []struct {
		kind        table.Kind
		cells, want string
	}{
		{table.Detect, "1,5|NULL|2", "x[1.5 NaN 2]"},
		{table.Detect, "TRUE|false", "x[1 0][0 1][TRUE false]"},
		{table.Detect, "Aa|.|AA|Aa", "x[0 -1 1 0][Aa AA]"},
		{table.Detect, "NA|", "x[NaN NaN][-1 -1][]"},
		{table.Detect, "<65|>=65", "x[0 1][<65 >=65]"},
		{table.Detect, "1|2|many", `:4: column "x" has a value that is not a number`},
		{table.Detect, "a|b|7", `:4: column "x" has a number among its labels`},
		{table.Detect, "5%|12%", `:2: column "x" has a number with a percent`},
		{table.Detect, "2024-01-02|2024-03-04", "has a date"},
		{table.Detect, "a|#REF!", "a spreadsheet error"},
		{table.Text, "250.10|250.1|?", "x[250.1 250.1 NaN][0 1 -1][250.10 250.1]"},
		{table.Text, "1|other", "x[0 1][1 other]"},
		{table.Numbers, "Y|no|NA", "x[1 0 NaN]"},
		{table.Numbers, "3|no|4", `:3: column "x" has a value that is not a number`},
		{table.Numbers, "yes|perhaps", `:3: column "x" has a value that is not a number`},
	} {
		r := wanting(c.kind, "x")
		if got := columnsOf(save(t, "x;y\n"+replaced(c.cells, "|", ";1\n")+";1\n"), r); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.cells, got, c.want)
		}
	}
}

func TestTableKnowsItsLinesAndLabels(t *testing.T) {
	const rows = 60000
	text := []byte("title\nnote,ward,y\n\"two\nlines\",w0,0\n\n")
	for i := 1; i < rows; i++ {
		text = fmt.Appendf(text, ",w%d,%d\n", i/3, i%2)
	}
	r := wanting(table.Detect, "ward", "y", "absent")
	r.Columns[2].Optional = true
	read := must(ReadTable(save(t, string(text)), r))
	if read.Rows != rows || read.Line(0) != 3 || read.Column("absent") != nil {
		t.Fatalf("%d rows from line %d", read.Rows, read.Line(0))
	}
	ward := read.Column("WARD")
	for i := 1; i < rows; i++ {
		if read.Line(i) != i+5 || int(ward.Codes[i]) != i/3 || ward.Labels[i/3] != fmt.Sprint("w", i/3) {
			t.Fatalf("row %d is on line %d, with the code %d", i, read.Line(i), ward.Codes[i])
		}
	}
}

func TestLevelsAndClassesOfATable(t *testing.T) {
	r := wanting(table.Text, "x", "y")
	r.Columns[0].Labels = []string{"NA"}
	read := must(ReadTable(save(t, "x,y,z\n2.0,Dead,1\nna,alive,2\n,lost,3\n"), r))
	x, y := read.Columns[0], read.Columns[1]
	if got := fmt.Sprint(must(read.Levels(x, []string{"NA", "2"})), must(read.Classes(y, []string{"dead"}, nil))); got != "[1 0 -1] [1 0 0]" {
		t.Error(got)
	}
	if got := warningsOf(read.Warnings); !strings.Contains(got, `column "y" has several labels that all count as 0`) {
		t.Error(got)
	}
	_, err := read.Classes(y, []string{"dead"}, []string{"alive"})
	wantFault(t, err, `:4: column "y" has a label that is neither`)
	_, err = read.Levels(x, []string{"2"})
	wantFault(t, err, `:3: column "x" has a value that is none of its levels`)
}

func BenchmarkTable(b *testing.B) {
	content := denseText(50000, 100, 6)
	path, r := save(b, content), wanting(table.Detect, "y")
	r.Others = true
	b.SetBytes(int64(len(content)))
	for b.Loop() {
		must(ReadTable(path, r))
	}
}
