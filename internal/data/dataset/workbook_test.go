package dataset

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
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

// packed is a workbook as XML. Its styles are plain, a built-in date, a duration and a number with a unit.
func packed(settings, rows string) string { return archiveOf(partsOf(settings, rows)) }

func archiveOf(parts [][2]string) string {
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for _, part := range parts {
		must(must(archive.Create(part[0])).Write([]byte(part[1])))
	}
	must(0, archive.Close())
	return file.String()
}

func partsOf(settings, rows string) [][2]string {
	return [][2]string{
		{"xl/workbook.xml", `<workbook xmlns:r="r"><sheets><sheet name="chart" r:id="c"/><sheet name="old" state="hidden" r:id="a"/>` +
			`<sheet name="rows" r:id="a"/></sheets>` + settings + `</workbook>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/Sheet.xml"/>` +
			`<Relationship Type="x/styles" Target="styles.xml"/><Relationship Type="x/sharedStrings" Target="words.xml"/></Relationships>`},
		{"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[h]:mm:ss.0"/><numFmt numFmtId="165" formatCode="[Red]General\ &quot;days&quot;"/>` +
			`</numFmts><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`},
		{"xl/words.xml", `<sst><si><r><t>x</t></r><r><t>_x000D_</t></r><rPh><t>eks</t></rPh></si></sst>`},
		{`xl\sheet.xml`, `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="inlineStr"><is><t>y</t><rPh><t>why</t></rPh></is></c></row>` + rows + `</sheetData></worksheet>`},
	}
}

func TestOddWorkbooks(t *testing.T) {
	s := Selection{Target: "y", Categories: map[string][]string{"x": {"klein", "groß"}}}
	usual := func() [][2]string { return partsOf("", `<row><c t="str"><v>groß</v></c><c><v>7</v></c></row>`) }
	renamed, latin, wide := usual(), usual(), usual()
	renamed[0][0], renamed[1][0] = "xl/my book.xml", "xl/_rels/my book.xml.rels"
	renamed = append(renamed, [2]string{"_rels/.rels", `<Relationships><Relationship Type="x/officeDocument" Target="xl/my%20book.xml"/></Relationships>`})
	for k := range latin {
		latin[k][1] = encoded(charmap.ISO8859_1, `<?xml version="1.0" encoding="ISO-8859-1"?>`+latin[k][1])
		wide[k][1] = encoded(utf16LE, textenc.ByteOrderMark+`<?xml version="1.0" encoding="UTF-16"?>`+wide[k][1])
	}
	for name, parts := range map[string][][2]string{"renamed": renamed, "Latin-1": latin, "UTF-16": wide} {
		if got := numbersOf(t, archiveOf(parts), s); got != "[[1]] [7]" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestWorkbookCells(t *testing.T) {
	const stale, typed = `<calcPr fullCalcOnLoad="1"/>`, `<c t="inlineStr"><is><t>1.234</t></is></c>`
	for _, c := range []struct{ settings, cells, want string }{
		{"", `<c s="3"><v>1.234</v></c>`, "[[1.234]] [7]"},
		{"", `<c s="1"><v>45413</v></c>`, `:4: column "x" has a date`},
		{"", `<c s="2"><v>0.5</v></c>`, "has a date or a time"},
		{"", `<c><f>1-1</f><v>0</v></c>`, "[[0]] [7]"},
		{stale, `<c><f>1+1</f><v>2</v></c>`, "[[2]] [7]"},
		{stale, `<c><f>1+1</f><v>0</v></c>`, "never calculated"},
		{"", `<c><f>1+1</f><v/></c>`, "never calculated"},
		{"", `<c t="str"><f>""</f><v/></c>`, "has a missing value"},
		{"", `<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`, "a spreadsheet error"},
		{"", typed, "[[1.234]] [7]"},
		{"", typed + `<c><v>1.5</v></c></row><row><c t="str"><v>0,5</v></c>`, "[[1234] [0.5]] [1.5 7]"},
		{"", `<c t="s"><v>1</v></c>`, "damaged"},
		{"", `<c r="B4"><v>1</v></c><c r="A4"><v>1</v></c>`, "damaged"},
	} {
		content := packed(c.settings, `<row r="4">`+c.cells+`<c><v>7</v></c></row>`)
		if got := numbersOf(t, content, Selection{Target: "y"}); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.cells, got, c.want)
		}
	}
	days := Selection{Target: "y", Categories: map[string][]string{"x": {"2024-05-01", "2028-05-02"}}}
	for settings, want := range map[string]string{"": "[[0]] [7]", `<workbookPr date1904="true"/>`: "[[1]] [7]"} {
		if got := numbersOf(t, packed(settings, `<row><c s="1"><v>45413</v></c><c><v>7</v></c></row>`), days); got != want {
			t.Errorf("dates as levels, %s: %s", settings, got)
		}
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
