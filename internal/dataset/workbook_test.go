package dataset

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// workbook has each sheet's rows from B3 on, shown with two decimals.
func workbook(sheets map[string][][]any) string {
	book := excelize.NewFile()
	rounded := must(book.NewStyle(&excelize.Style{NumFmt: 4}))
	for name, rows := range sheets {
		must(book.NewSheet(name))
		for i, row := range rows {
			must(0, book.SetSheetRow(name, fmt.Sprint("B", i+3), &row))
		}
		must(0, book.SetCellStyle(name, "B3", "F9", rounded))
	}
	return must(book.WriteToBuffer()).String()
}

func TestWorkbooks(t *testing.T) {
	rows := [][]any{
		{"Spring, \"final\""}, {"Age", "dose\n", "ward", "ill", "note"},
		{61, 0.25, "north", "yes"}, {}, {"47", 1234.5, "south", "no", "a,b"}, {35, "-2,75", "east", "no"},
	}
	if got := numbersOf(t, workbook(map[string][][]any{"notes": {{"about", 1}}, "rows": rows}), clinic()); got != cleanNumbers {
		t.Error(got)
	}
	twice, s := workbook(map[string][][]any{"old": rows[:3], "new": rows}), clinic()
	for sheet, want := range map[string]string{"": "2 sheets", "NEW": cleanNumbers, "other": "absent"} {
		if s.Format.Sheet = sheet; !strings.Contains(numbersOf(t, twice, s), want) {
			t.Errorf("sheet %q: %s", sheet, numbersOf(t, twice, s))
		}
	}
	_, err := ReadRows(save(t, workbook(map[string][][]any{"rows": append(rows, []any{1})})), clinic())
	wantFault(t, err, `:9: column "dose" has a missing value`)

	exact := workbook(map[string][][]any{"rows": {{"x", "y"}, {1.234, true}, {"0,5", false}}})
	if got := numbersOf(t, exact, Selection{Target: "y", TargetKind: TargetBinary}); got != "[[1.234] [0.5]] [1 0]" {
		t.Error(got)
	}
	if got := entriesOf(must(ReadMatrix(save(t, workbook(map[string][][]any{"a": {{1, 2}, {3, 4}}}))))); got != "[[1 2] [3 4]]" {
		t.Error(got)
	}
}

func TestBadArchives(t *testing.T) {
	for name, want := range map[string]string{"rows.csv": "unpack it", "xl/workbook.xml": "must fit in 1 MiB"} {
		var file strings.Builder
		archive := zip.NewWriter(&file)
		must(must(archive.Create(name)).Write(make([]byte, 2<<20)))
		check(t, archive.Close())
		_, err := ReadRows(save(t, file.String()), Selection{Target: "y", MaxBytes: 1 << 20})
		wantFault(t, err, want)
	}
	_, err := ReadRows(save(t, workbook(nil)[:500]), clinic())
	wantFault(t, err, "damaged")
}
