package dataset

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"
)

const zipMagic = "PK\x03\x04"

// xlsx is a workbook, less its sheets' cells. Go's libraries do not say, while they stream
// a sheet, whether a number is a date or the result of a formula that never ran.
type xlsx struct {
	source *source
	parts  map[string]*zip.File
	sheets []sheet
	shared []richText
	// isDate has an entry for each cell style.
	isDate []bool
	// from1904 is the old Macintosh epoch. A stale workbook asks to be calculated when it is opened.
	from1904, stale bool
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	Link  string `xml:"id,attr"`
	// part is empty for a chart.
	part string
}

type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string { return unescaped(t.Plain + strings.Join(t.Runs, "")) }

var characterEscape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

func unescaped(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return characterEscape.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern lets only digits through
		return string(rune(code))
	})
}

func openXLSX(s *source) (*xlsx, error) {
	content, err := s.content()
	if err != nil {
		return nil, err
	}
	data, err := s.readAll(content)
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if archive == nil { // odd names of parts are an error too, but none is written to disk
		return nil, s.unreadable(err)
	}
	x, main, unpacked := &xlsx{source: s, parts: map[string]*zip.File{}}, "", 0.0
	for _, f := range archive.File {
		name := partName(f.Name)
		x.parts[name], unpacked = f, unpacked+float64(f.UncompressedSize64)
		if path.Base(name) == "workbook.xml" {
			main = name
		}
	}
	switch {
	case main == "":
		return nil, s.fault(0, "this is a zip archive or a spreadsheet other than xlsx").WithFix("unpack it, or save the data as CSV or xlsx")
	case unpacked > float64(s.wholeLimit()):
		return nil, s.tooLargeToHold()
	}
	if err := x.readIndex(main); err != nil {
		return nil, s.unreadable(err)
	}
	return x, nil
}

func partName(name string) string {
	return path.Join("/", strings.ToLower(strings.ReplaceAll(name, `\`, "/")))
}

// readPart gives read the XML of a part, and then reads on to its checksum.
func (x *xlsx) readPart(name string, read func(*xml.Decoder) error) error {
	if x.parts[name] == nil {
		return zip.ErrFormat
	}
	part, err := x.parts[name].Open()
	if err != nil {
		return err
	}
	defer part.Close() //nolint:errcheck // it was only read
	if err := read(xml.NewDecoder(part)); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, part)
	return err
}

func (x *xlsx) decodePart(name string, into any) error {
	return x.readPart(name, func(d *xml.Decoder) error { return d.Decode(into) })
}

func (x *xlsx) readIndex(main string) error {
	var book struct {
		Sheets []sheet `xml:"sheets>sheet"`
		Dates  struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Formulas struct {
			Stale bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}
	var links struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	folder := path.Dir(main)
	if err := errors.Join(x.decodePart(main, &book), x.decodePart(path.Join(folder, "_rels/workbook.xml.rels"), &links)); err != nil {
		return err
	}
	targets, byType := map[string]string{}, map[string]string{}
	for _, link := range links.List {
		if !path.IsAbs(link.Target) {
			link.Target = path.Join(folder, link.Target)
		}
		kind, target := path.Base(link.Type), partName(link.Target)
		if kind == "worksheet" {
			targets[link.ID] = target
		} else if x.parts[target] != nil {
			byType[kind] = target
		}
	}
	x.sheets, x.from1904, x.stale = book.Sheets, book.Dates.From1904, book.Formulas.Stale
	for k := range x.sheets {
		x.sheets[k].part = targets[x.sheets[k].Link]
	}
	return errors.Join(x.readShared(byType["sharedStrings"]), x.readStyles(byType["styles"]))
}

func (x *xlsx) readShared(part string) error {
	if part == "" {
		return nil
	}
	var table struct {
		List []richText `xml:"si"`
	}
	err := x.decodePart(part, &table)
	x.shared = table.List
	return err
}

func (x *xlsx) readStyles(part string) error {
	if part == "" {
		return nil
	}
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []numberFormat `xml:"numFmts>numFmt"`
		Cells  []numberFormat `xml:"cellXfs>xf"`
	}
	err := x.decodePart(part, &styles)
	custom := map[int]bool{}
	for _, format := range styles.Custom {
		custom[format.ID] = isDateCode(format.Code)
	}
	for _, style := range styles.Cells {
		isDate, isCustom := custom[style.ID]
		x.isDate = append(x.isDate, isDate || !isCustom && isBuiltInDate(style.ID))
	}
	return err
}

func isBuiltInDate(id int) bool {
	return 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58 || 71 <= id && id <= 81
}

// formatDressing is what a format code has beside its placeholders: text, padding, colours and parts of a second.
var formatDressing = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general|standard|\.0+`)

func isDateCode(code string) bool {
	code = formatDressing.ReplaceAllString(strings.ToLower(code), "")
	return strings.ContainsAny(code, "ymdhs") && !strings.ContainsAny(code, "0#?")
}
