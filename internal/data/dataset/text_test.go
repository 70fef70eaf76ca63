package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

const (
	cleanHeader  = "age,dose,ward,ill\n"
	cleanBody    = "61,0.25,north,yes\n47,1234.5,south,no\n35,-2.75,east,no\n"
	clean        = cleanHeader + cleanBody
	cleanNumbers = "[[61 0.25 0 0 1] [47 1234.5 1 0 1] [35 -2.75 0 1 1]] [1 0 0]"
)

func clinic() Selection {
	return Selection{
		Target: "ill", TargetKind: TargetBinary, Positive: []string{"yes"}, Features: []string{"age", "dose", "ward"},
		Categories: map[string][]string{"Ward": {"north", "south", "east"}}, Intercept: true,
	}
}

func savedForms() map[string]string {
	german := replaced(clean, ",", ";", ".", ",")
	quoted := `"` + strings.TrimSuffix(replaced(clean, ",", `","`, "\n", "\"\n\""), `"`)
	return map[string]string{
		"clean":                  clean,
		"mark":                   textenc.ByteOrderMark + quoted,
		"UTF-16":                 encoded(utf16LE, textenc.ByteOrderMark+replaced(clean, ",", "\t", "\n", "\r\n")),
		"UTF-16 with no mark":    encoded(utf16BE, clean),
		"UTF-32":                 encoded(utf32LE, textenc.ByteOrderMark+clean),
		"gzip":                   zipped(clean),
		"gzip in two members":    zipped(cleanHeader) + zipped(cleanBody),
		"CR":                     replaced(clean, "\n", "\r"),
		"doubled CR":             replaced(clean, "\n", "\r\r\n") + "\x1a",
		"no last line end":       strings.TrimSpace(clean),
		"bars":                   replaced(clean, ",", " | "),
		"aligned":                replaced("  "+clean, ",", " \t  ", "\n", " \n  "),
		"decimal commas":         german,
		"quoted decimal commas":  replaced(quoted, ".", ","),
		"spaces, decimal commas": replaced(german, ";", " "),
		"thousands commas":       replaced(clean, "1234.5", `"1,234.5"`),
		"thousands points":       replaced(german, "1234", "1.234"),
		"thousands spaces":       encoded(charmap.Windows1252, replaced(german, "1234", "1\u00a0234")),
		"thousands apostrophes":  replaced(clean, "1234", "1’234"),
		"other spellings":        replaced(clean, "-2", "−2", "61", "６１", "47", "+4.7E+01", "35", "3.5D1", "0.25", ".25"),
		"case and spaces":        replaced(strings.ToUpper(clean), ",", " ,\u00a0"),
		"titles":                 "Who is ill, by age\nYear,2024,,\n\n" + clean,
		"title with a quote":     "\"Spring export\n" + clean,
		"group names":            "patient,patient,visit,ill\n" + clean,
		"separator line":         "sep=;\n" + german,
		"empty rows":             replaced(clean, "yes\n", "yes\n\n  \n,,,\n\"\",\"\"\n") + ",,,\n",
		"comments":               "# made today\n# " + replaced(clean, "yes\n", "yes\n# later\n"),
		"code fence":             "```csv\n" + clean + "```\n",
		"sqlcmd":                 cleanHeader + "---,----,----,---\n" + cleanBody + "\n(3 rows affected)\n",
		"psql":                   replaced(cleanHeader+"-----+-----\n"+cleanBody+"(3 rows)\n", ",", " | "),
		"Markdown":               strings.TrimSuffix(replaced("|"+cleanHeader+"---:,---,:---,---\n"+cleanBody, ",", "|", "\n", "|\n|"), "|"),
		"trailing separator":     replaced(clean, "\n", ",\n"),
		"trailing in rows only":  cleanHeader + replaced(cleanBody, "\n", ",\n", "61", "61.0"),
		"trailing in the header": replaced(cleanHeader, "\n", ",,\n") + cleanBody,
		"pandas index":           replaced(clean, "age", ",age", "61", "0,61", "47", "1,47", "35", "2,35"),
		"pandas index again":     replaced(clean, "age", "Unnamed: 0,age", "61", "0,61", "47", "1,47", "35", "2,35"),
		"R row names":            replaced(clean, ",", " ", "61", `"1" 61`, "47", `"2" 47`, "35", `"3" 35`),
	}
}

func TestSavedFormsReadAlike(t *testing.T) {
	for name, content := range savedForms() {
		for _, features := range [][]string{clinic().Features, nil} {
			s := clinic()
			s.Features = features
			if got := numbersOf(t, content, s); got != cleanNumbers {
				t.Errorf("%s, features %v: %s", name, features, got)
			}
		}
	}
}

func TestOtherColumnsAreIgnored(t *testing.T) {
	content := "ill,note,ward,dose,age,\nyes,\"a, \"\"b\"\"\nc;d\",north,0.25,61,\nno,5'11\" tall,south,1234.5,47,see\nno,\"Big\" Joe,east,-2.75,35,\n"
	if got := numbersOf(t, content, clinic()); got != cleanNumbers {
		t.Error(got)
	}
}

func TestCodePageIsFoundFromTheNames(t *testing.T) {
	for word, page := range map[string]encoding.Encoding{
		"größe": charmap.Windows1252, "věk": charmap.Windows1250, "да": charmap.Windows1251,
		"表示": japanese.ShiftJIS, "女": simplifiedchinese.GBK, "나이": korean.EUCKR,
	} {
		s := clinic()
		s.Features[0], s.Positive[0] = strings.ToUpper(word), word
		if got := numbersOf(t, encoded(page, replaced(clean, "age", word, "yes", word)), s); got != cleanNumbers {
			t.Errorf("%s: %s", word, got)
		}
	}
	s := Selection{Target: "y", Format: Format{Encoding: "CP1250"}}
	if rows := must(ReadRows(save(t, encoded(charmap.Windows1250, "věk,y\n1,2\n")), s)); rows.Features[0] != "věk" {
		t.Errorf("got %q", rows.Features)
	}
}

func TestColumnsNameAFileWithNoHeader(t *testing.T) {
	s := clinic()
	s.Columns = []string{"age", "dose", "ward", "ill"}
	for _, content := range []string{
		cleanBody, "Export\n\n" + cleanBody, "Who is ill by age and dose\n" + cleanBody, clean, "Alter,Dosis,Station,krank\n" + cleanBody, replaced(cleanBody, ",", ";", ".", ","),
		"dose,age,ward,ill\n0.25,61,north,yes\n1234.5,47,south,no\n-2.75,35,east,no\n",
	} {
		if got := numbersOf(t, content, s); got != cleanNumbers {
			t.Errorf("%q: %s", content, got)
		}
	}
	for want, content := range map[string]string{
		`:1: column "age" has a value that is not`: "old,1,north,no\n" + cleanBody,
		`:1: column "age" has a missing`:           "?,?,north,no\n" + cleanBody,
		":1: the row has 3 cells":                  "1,2,north\n" + cleanBody,
		"columns lists 4 names":                    replaced(cleanBody, "\n", ",1\n"),
		"puts name 2 of columns elsewhere":         "dose,years,ward,ill\n" + cleanBody,
	} {
		_, err := ReadRows(save(t, content), s)
		wantFault(t, err, want)
	}
}

func TestDecimalMarkIsNeverGuessed(t *testing.T) {
	const unclear = "either decimals or thousands"
	for _, c := range []struct{ content, decimal, want string }{
		{"x,y\n1.234,1\n", "", "[[1.234]] [1]"},
		{"x\ty\n1.234\t1\n", "", "[[1.234]] [1]"},
		{"x;y\n1.234;1\n", "", unclear},
		{"x;y\n1,234;1\n", "", unclear},
		{"x,y\n\"1,234\",1\n", "", unclear},
		{"x;y\n1.234;1\n", ",", "[[1234]] [1]"},
		{"x;y\n1.234;1\n", ".", "[[1.234]] [1]"},
		{"x;y\n1,234;1\n", ",", "[[1.234]] [1]"},
		{"x;y\n1.234;1\n2;0,5\n", "", "[[1234] [2]] [1 0.5]"},
		{"x;y\n1,234;1\n2;0.5\n", "", "[[1234] [2]] [1 0.5]"},
		{"x;y\n1,234;0,123\n", "", "[[1.234]] [0.123]"},
		{"x;z;y\n1.234;0,5;1\n", "", "[[1234]] [1]"},
		{"x;y\n12,34,567;1.5\n", "", "[[1.234567e+06]] [1.5]"},
		{"x;y\n1,5;1\n2.5;1\n", "", ":3: column \"x\" has a number with another decimal mark"},
		{"x,codes,y\n1.234,\"1,2\",1\n", "", unclear},
		{"x;code;y\n1,234;250.0;1\n", "", unclear},
		{"x;z;y\n1.234;0.5;1\n", "", "[[1.234]] [1]"},
		{"x,z,y\n\"1,234\",0.5,1\n", "", "[[1234]] [1]"},
		{"x\ty\n980\t1\n1.200\t1\n", "", unclear},
		{"x,y\n980,1\n1.234,1\n", "", "[[980] [1.234]] [1 1]"},
		{"x,y\n980,1\n1.200,0.5\n", "", "[[980] [1.2]] [1 0.5]"},
		{"x;y\n01.02.2024;1\n", "", "not a number"},
		{"x;y\n12 34;1\n", "", "not a number"},
		{"x,y\n1,5,1\n1,5,0\n", "", "decimal comma"},
	} {
		s := Selection{Target: "y", Features: []string{"x"}, Format: Format{Decimal: c.decimal}}
		if got := numbersOf(t, c.content, s); !strings.Contains(got, c.want) {
			t.Errorf("%q with %q: got %s, want %s", c.content, c.decimal, got, c.want)
		}
	}
}

func TestFaultsNameThePlaceAndNoCell(t *testing.T) {
	for want, content := range map[string]string{
		`:3: column "dose" has a missing value`:              replaced(clean, "1234.5", "NA"),
		`:3: column "dose" has a value that is not a number`: replaced(clean, "1234.5", "SECRET"),
		`:3: column "dose" has an infinite value`:            replaced(clean, "1234.5", "-inf"),
		`:3: column "dose" has a number with a percent`:      replaced(clean, "1234.5", "1234%"),
		`:3: column "ward" has a value that is none of its`:  replaced(clean, "south", "SECRET"),
		`:2: column "ill" has a spreadsheet error`:           replaced(clean, "yes", "#VALUE!"),
		`:2: column "ill" has a value that resembles`:        replaced(clean, "yes", "yes."),
		`column "ill" has a value that resembles`:            replaced(clean, "yes", "1", "no\n", "0\n"),
		"looks like units":                                   cleanHeader + "years,mg,,\n" + cleanBody,
		":5: the header comes again":                         clean + textenc.ByteOrderMark + clean,
		`:3: column "dose" has a date`:                       replaced(clean, "1234.5", "01-May"),
		`:3: column "dose" has a bound`:                      replaced(clean, "1234.5", "< 1234"),
		":2: a quote on this line closes on a later one":     replaced(clean, "ill", "ill,note", "yes", `yes,"SECRET`, "south,no", "south,no,", "east,no", `east,no,5'11"`),
		":5: the row has 2 cells, and the table has 4":       clean + "1234,1",
		":3: the row has 5 cells":                            replaced(clean, "1234.5", "1234,5"),
		`:1: there is no column "dose"`:                      replaced(clean, "dose", "SECRET"),
		`there is no column "ward"`:                          replaced(clean, "dose", "SECRET", "ward", "w"),
		`columns 1 and 5 are both named "age"`:               replaced(clean, "ill", "ill,AGE", "yes\n", "yes,1\n", "no\n", "no,1\n"),
		`no header names the column "age"`:                   "61,1234,SECRET,yes\n" + cleanBody,
		":5: the row holds the sums":                         "id," + cleanHeader + "a,41,1,east,no\nb,52,1,east,no\nc,63,1,east,no\nTotal,156,3,east,no",
		"no rows of data":                                    cleanHeader,
		"the file is empty":                                  textenc.ByteOrderMark + "\n",
		"only empty cells":                                   ",,\n,,\n",
		"this is JSON":                                       `[{"age": 1234}]`,
		"not a text file":                                    "\x00\x01\x02\x03\x04\x05\x06SECRET",
		"old or password-protected Excel":                    "\xd0\xcf\x11\xe0",
		"damaged or cut short":                               zipped(clean)[:40],
		"this is a LIBSVM file":                              "1 1:1234 2:1\n",
	} {
		_, err := ReadRows(save(t, content), clinic())
		if text := wantFault(t, err, want); strings.Contains(text, "SECRET") || strings.Contains(text, "1234") {
			t.Errorf("a cell left the site: %s", text)
		}
	}
	_, err := ReadRows(save(t, replaced(clean, "south", "SECRET")), clinic())
	if private := usererr.All(err)[0].Private; !strings.Contains(private, "SECRET") {
		t.Errorf("the owner is told %q", private)
	}
}

// With no features given the header's names are sent, so no choice of target may turn a row into one.
func TestNoRowPassesForAHeader(t *testing.T) {
	for _, content := range []string{
		"7001,7002,ill\n7003,7004,well\n7005,7006,ill\n",
		"7001,7009,rare\n7003,7004,well\n7005,7006,well\n",
		"7001,NA,7002\n7003,7004,7005\n7006,7007,7008\n",
		"7001,about,7002\n7003,7004,7005\n7006,7007,7008\n",
		"a,b,y\n7001,7002,7003\n7004,?,7005\n7006,x,7007\n7008,7009,7010\n",
		"Smith7001,ill\nJones7002,well\nLee7003,ill\n",
		"Smith7001,7002\nJones7003,7004\n",
	} {
		path := save(t, content)
		for _, target := range strings.FieldsFunc(strings.TrimPrefix(content, "a,b,y"), func(r rune) bool { return r == ',' || r == '\n' }) {
			rows, err := ReadRows(path, Selection{Target: target, TargetKind: TargetBinary, Positive: []string{target}, DropMissing: true})
			if err == nil {
				t.Errorf("%q with target %q gave the columns %q", content, target, rows.Features)
			} else if strings.Contains(replaced(err.Error(), path, "", fmt.Sprintf("%q", target), ""), "700") {
				t.Errorf("a cell left the site: %v", err)
			}
		}
	}
}

func TestHeadersThatAreNumbers(t *testing.T) {
	for content, want := range map[string]string{
		"0,1,y\n5,7,2\n3,4,1\n":                     "[0 1]",
		"2019,2020,2021,y\n5,7,7,2\n3,4,1,1\n":      "[2019 2020 2021]",
		"400,410,420,430,y\n5,7,2,1,a\n3,4,1,1,b\n": "[400 410 420 430]",
	} {
		rows, err := ReadRows(save(t, content), Selection{Target: "y", TargetKind: TargetBinary, Positive: []string{"a", "2"}})
		if err != nil || fmt.Sprint(rows.Features) != want || len(rows.Target) != 2 {
			t.Errorf("%q: %v, %v", content, rows, err)
		}
	}
}

func TestTargetsAndLevels(t *testing.T) {
	binary := Selection{Target: "y", TargetKind: TargetBinary}
	graded := Selection{Target: "y", TargetKind: TargetBinary, Positive: []string{"1", "2.0"}}
	levels := Selection{Target: "y", Categories: map[string][]string{"x": {"1", "2.5", "NA"}}}
	for _, c := range []struct {
		selection     Selection
		content, want string
	}{
		{binary, "x,y\n1,+1\n2,-1\n3,1.0\n", "[1 0 1]"},
		{binary, "x,y\n1,TRUE\n2,False\n", "[1 0]"},
		{binary, "x,y\nTrue,1\nFALSE,1\n", "[[1] [0]] [1 1]"},
		{Selection{Target: "y", Categories: map[string][]string{"c": {"none", "1,2"}}}, "c,x,y\n\"1,2\",0.5,1\n", "[[1 0.5]] [1]"},
		{binary, "x,y\n1,2\n", "under positive"},
		{binary, "x,y\n1,0\n1,-1\n", "both 0 and -1"},
		{graded, "x,y\n1,0\n1,1.0\n1,2\n1,3\n", "[0 1 1 0]"},
		{graded, "x,y\n1,none\n", "a word where positive lists numbers"},
		{levels, "x;y\n1,0;1\n2,50;2\nna;3\n", "[[0 0] [1 0] [0 1]] [1 2 3]"},
		{Selection{Target: "y", TargetKind: TargetCount}, "x,y\n1,-1\n", "cannot be negative"},
		{Selection{Target: "y", Features: []string{}, Intercept: true}, "x,y\na,4\n", "[[1]] [4]"},
		{Selection{Target: "y", Intercept: true}, "y\n4\n5\n", "[[1] [1]] [4 5]"},
		{Selection{Target: "y"}, "x,,y\n1,2,3\n", "column 2 has values but no name"},
		{Selection{Target: "y"}, "x,X,y\n1,2,3\n", "columns 1 and 2 have the same name"},
		{Selection{Target: "y", DropMissing: true}, "x,y\n?,1\n", "no rows are left"},
		{Selection{}, "x,y\n1,2\n", "names no target"},
	} {
		if got := numbersOf(t, c.content, c.selection); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func TestRowsAreNotPassedOverAsTitles(t *testing.T) {
	lower := "id,x,z,y\n" + strings.Repeat("7,1,2,3\n", 9)
	for upper, want := range map[string]string{
		"x,z,y\n4,5,6\n":                  ":2: this looks like a row of data",
		",x,z,y\n0,4,5,6\n\n":             ":2: this looks like a row of data",
		"id,x,zed,y\n0,4,5,6\n\n":         ":2: this looks like a row of data",
		"0,4,5,6\n1,4,5,6\n2,4,5,6\n\n":   ":1: this looks like a row of data",
		"target,y\nrows,9\nyear,2024\n\n": "[3 3 3 3 3 3 3 3 3]",
		"1,2,3,4\n\n":                     "[3 3 3 3 3 3 3 3 3]",
	} {
		if got := numbersOf(t, upper+lower, Selection{Target: "y", Features: []string{"x", "z"}}); !strings.Contains(got, want) {
			t.Errorf("under %q got %s, want %s", upper, got, want)
		}
	}
	named := Selection{Target: "y", Features: []string{"x"}, Columns: []string{"name", "town", "x", "y"}}
	for first, want := range map[string]string{
		"Lee, Ann,Bern,1,2\n":  ":1: the row has 5 cells",
		"Export,spring,2024\n": "[4 6]",
	} {
		if got := numbersOf(t, first+"Roy,Chur,3,4\nKim,Sion,5,6\n", named); !strings.Contains(got, want) {
			t.Errorf("under %q got %s, want %s", first, got, want)
		}
	}
}

func TestDroppedRowsAndRarestLevel(t *testing.T) {
	s := clinic()
	s.DropMissing = true
	rows := must(ReadRows(save(t, cleanHeader+"1,?,east,no\n1,nan,east,no\n1,1,,no\n1,1,east,NA\n,,,\n"+
		"1,1,north,no\n1,1,north,yes\n1,1,north,no\n1,1,south,yes\n1,1,south,no\n1,1,north,yes\n"), s))
	if rows.Dropped != 4 || len(rows.Target) != 6 || rows.RarestColumn != "ward" || rows.RarestCount != 2 {
		t.Errorf("got %+v", rows)
	}
	if want := []string{"age", "dose", "ward=south", "ward=east", InterceptName}; !slices.Equal(s.Names(), want) {
		t.Errorf("got %q", s.Names())
	}
}

func TestInspect(t *testing.T) {
	for content, want := range map[string]string{
		"Title\n;x;ward\n0;1,5;north\n1;?;NORTH\n": "&{[UTF-8 separated by semicolons header on line 2 decimal commas] [] 2 " +
			"[{(column 1)  true [] 0 []} {x  true [] 1 []} {ward  false [north] 0 []}]}",
		"1,2\n3,4\n":         "&{[UTF-8 separated by commas no header used, rows from line 1] [] 2 [{(column 1)  true [] 0 []} {(column 2)  true [] 0 []}]}",
		"1 1:2 7:1\n0 2:1\n": "&{[UTF-8 LIBSVM 7 features, 3 entries] [] 2 []}",
	} {
		if got := fmt.Sprint(must(Inspect(save(t, content), Selection{}))); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestDecodeTextAndNames(t *testing.T) {
	const text = "größe: 1\n"
	for _, data := range []string{text, textenc.ByteOrderMark + text, encoded(utf16BE, textenc.ByteOrderMark+text), encoded(charmap.Windows1252, text)} {
		if got := string(must(textenc.Decode([]byte(data)))); got != text {
			t.Errorf("%q gave %q", data, got)
		}
	}
	if _, err := textenc.Decode([]byte("\x89PNG\r\n\x00\x00")); err == nil {
		t.Error("an image passed for text")
	}
	if !SameName(" Café  noir", "CAFE\u0301\nNOIR\u200b") || SameName("a b", "ab") || SameName("x²", "x2") {
		t.Error("names match wrongly")
	}
}
