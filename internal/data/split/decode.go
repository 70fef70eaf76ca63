package split

import (
	"bytes"
	"unicode/utf8"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Decode settles the encoding, and returns the first whole lines of text.
func Decode(s *source.File, encoding string) ([]byte, error) {
	if err := refuseForeign(s); err != nil {
		return nil, err
	}
	s.Charset = textenc.DetectWide(s.Head)
	if s.Charset == nil && encoding != "" && !bytes.HasPrefix(s.Head, []byte(textenc.ByteOrderMark)) {
		s.Charset = textenc.Named(encoding)
		if s.Charset == nil {
			return nil, s.Fault(0, "the encoding %q is not known", encoding).WithFix("use a name such as utf-8, windows-1250 or shift_jis")
		}
	}
	marked, err := Opening(s)
	if err != nil {
		return nil, err
	}
	text := textenc.TrimMarks(marked)
	s.Marks = len(marked) - len(text)
	switch {
	case isBinary(text):
		return nil, s.Fault(0, "this is not a text file").WithFix("save the data as CSV")
	case len(Trim(text)) == 0:
		return nil, s.Fault(0, "the file is empty").WithFix("export the data again")
	case s.Charset != nil:
		s.Note(s.Charset.Name)
	case utf8.Valid(text):
		s.Note("UTF-8")
	default:
		s.Note("a Windows code page")
	}
	return text, nil
}

// Opening returns enough whole lines to show the file's layout.
func Opening(s *source.File) ([]byte, error) {
	lines, err := Chunks(s, Start, Dialect{})
	if err != nil {
		return nil, err
	}
	var text []byte
	for lines.line < 4 || lines.line < 100 && len(text) < 1<<20 {
		c, err := lines.next(nil)
		if err != nil || c.Text == nil {
			return text, err
		}
		text = append(text, c.Text...)
	}
	return text, nil
}

func isBinary(text []byte) bool {
	text = text[:min(len(text), 4096)]
	controls := 0
	for _, b := range bytes.TrimRight(text, "\x00") {
		if b < ' ' && (b < '\t' || b > '\r') && b != 0x1b {
			controls++
		}
	}
	return controls > 3+len(text)/20
}

// refuseForeign names the formats that people mistake for tables.
func refuseForeign(s *source.File) error {
	if err := refuseStatistical(s); err != nil {
		return err
	}
	if s.StartsWith("SQLite format") {
		return s.Fault(0, "this is an SQLite database, not a table of text").
			WithFix(`in place of data, give the site database: {url: "sqlite:FILE", query: "SELECT * FROM NAME"}`)
	}
	for _, foreign := range [][2]string{
		{"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook"},
		{"PAR1\x15", "a Parquet file"}, {"ARROW1\x00", "an Arrow or Feather file"}, {"%PDF-", "a PDF file"}, {"<stata_dta>", "a Stata file"},
		{"\x89HDF", "an HDF5 file"}, {"MATLAB 5.0 MAT", "a MATLAB file"},
		{"\xfd7zXZ", "compressed with xz"}, {"\x28\xb5\x2f\xfd", "compressed with zstd"}, {"BZh91AY", "compressed with bzip2"},
		{`{\rtf`, "a rich-text file"}, {"<?xml", "an XML file"}, {"<!DOCTYPE", "a web page"}, {"<html", "a web page"},
		{`{"`, "JSON"}, {"{\n", "JSON"}, {"[{", "JSON"}, {"[\n", "JSON"}, {"[[", "a list in brackets"},
		{"version https://git-lfs", "a Git LFS pointer"},
		{"\x93NUMPY", "a NumPy array"}, {"\x89PNG", "an image"},
	} {
		if s.StartsWith(foreign[0]) {
			return s.Fault(0, "this is %s, not a table of text", foreign[1]).WithFix("save the data as CSV or xlsx")
		}
	}
	return nil
}

// refuseStatistical says how to export from the statistics packages whose own files are not read.
func refuseStatistical(s *source.File) error {
	const (
		fromSPSS = "in SPSS, choose File > Export > CSV Data, or Stata, which keeps the value labels"
		fromSAS  = `in SAS, run: proc export data=NAME outfile="rows.csv" dbms=csv; run;`
		sasMagic = "\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92\x08\x00\x09\xc7\x31\x8c\x18\x1f\x10\x11"
	)
	head := s.Head[:min(len(s.Head), 512)]
	var what, fix string
	switch {
	case s.StartsWith("$FL2") || s.StartsWith("$FL3"):
		what, fix = "an SPSS file", fromSPSS
	case bytes.Contains(head, []byte("SPSS PORT FILE")):
		what, fix = "an SPSS portable file", fromSPSS
	case bytes.Index(head, []byte(sasMagic)) == 12:
		what, fix = "a SAS data set", fromSAS
	case s.StartsWith("HEADER RECORD*******LIB") || s.StartsWith("**COMPRESSED**"):
		what, fix = "a SAS transport file", fromSAS
	case len(head) > 3 && 102 <= head[0] && head[0] <= 115 && (head[1] == 1 || head[1] == 2) && head[2] == 1 && head[3] == 0:
		what, fix = "a file of Stata 12 or older", "save it again with Stata 13 or later, or run: export delimited using rows.csv"
	case s.StartsWith("RDX") && bytes.Index(head, []byte("\nX\n\x00")) == 4 || s.StartsWith("X\n\x00\x00\x00"):
		what, fix = "a file of R objects", `in R, run: write.csv(rows, "rows.csv", row.names = FALSE)`
	default:
		return nil
	}
	return s.Fault(0, "this is %s, which is not read", what).WithFix("%s", fix)
}
