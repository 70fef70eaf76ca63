package dataset

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

const zipMagic = "PK\x03\x04"

// openWorkbook lays out the sheet that the site names, or else the only one that can be meant.
func openWorkbook(s *source, format Format, wanted map[string]int, width int) (_ *table, err error) {
	defer func() {
		if r := recover(); r != nil { // the library trusts the workbook's indices
			err = s.unreadable(fmt.Errorf("%v", r))
		}
	}()
	book, err := loadWorkbook(s)
	if err != nil {
		return nil, err
	}
	defer book.Close() //nolint:errcheck // it was only read
	sheets := book.GetSheetList()
	var best []*table
	for k, sheet := range sheets {
		visible, _ := book.GetSheetVisible(sheet)
		if format.Sheet == "" && !visible || format.Sheet != "" && !SameName(sheet, format.Sheet) {
			continue
		}
		text, err := sheetText(s, book, sheet)
		if err != nil {
			return nil, err
		}
		if len(trim(text)) == 0 {
			continue
		}
		part := &source{path: s.path, limit: s.limit, data: inMemory(text), reading: []string{fmt.Sprintf("xlsx, sheet %d", k+1)}}
		t, err := layOut(part, text, Format{Separator: ",", Decimal: format.Decimal}, wanted, width)
		if err != nil {
			return nil, err
		}
		if len(best) == 0 || t.header.matches > best[0].header.matches {
			best = []*table{t}
		} else if t.header.matches == best[0].header.matches {
			best = append(best, t)
		}
	}
	names := "the sheets are " + strings.Join(sheets, ", ")
	switch {
	case len(best) == 0 && format.Sheet != "":
		return nil, s.fault(0, "the sheet that format names is absent or empty").WithFix("correct its name").WithPrivate("%s", names)
	case len(best) == 0:
		return nil, s.fault(0, "the workbook is empty").WithFix("export the data again")
	case len(best) > 1:
		return nil, s.fault(0, "%d sheets of the workbook could hold the data", len(best)).
			WithFix("give the site format: {sheet: NAME}, or keep one sheet").WithPrivate("%s", names)
	}
	t := best[0]
	*s, t.source, t.workbook = *t.source, s, true
	return t, nil
}

func loadWorkbook(s *source) (*excelize.File, error) {
	content, err := s.content()
	if err != nil {
		return nil, err
	}
	data, err := s.readAll(content)
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, s.unreadable(err)
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, "workbook.xml") }) {
		return nil, s.fault(0, "this is a zip archive or a spreadsheet other than xlsx").WithFix("unpack it, or save the data as CSV or xlsx")
	}
	unpacked := 0.0
	for _, f := range archive.File {
		unpacked += float64(f.UncompressedSize64)
	}
	if unpacked > float64(s.wholeLimit()) {
		return nil, s.tooLargeToHold()
	}
	// Equal limits keep the library from writing the site's rows to temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(data),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: s.wholeLimit(), UnzipXMLSizeLimit: s.wholeLimit()})
	if err != nil {
		return nil, s.unreadable(err)
	}
	return book, nil
}

var flatten = strings.NewReplacer(`"`, `""`, "\r", " ", "\n", " ")

// sheetText returns a sheet's stored values as CSV, with a line for each row, all equally wide, from its first column in use.
func sheetText(s *source, book *excelize.File, sheet string) ([]byte, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, s.unreadable(err)
	}
	defer rows.Close() //nolint:errcheck // it was only read
	var lines []string
	var widths []int
	size, widest, margin := 0, 0, excelize.MaxColumns
	for rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, s.unreadable(err)
		}
		for j, cell := range cells {
			if strings.ContainsAny(cell, ",\"\r\n") {
				cells[j] = `"` + flatten.Replace(cell) + `"`
			}
			if size += len(cell); cell != "" {
				margin = min(margin, j)
			}
		}
		widest = max(widest, len(cells))
		if int64(size)+int64(len(lines)+1)*int64(widest+1) > s.wholeLimit() || len(lines) > excelize.TotalRows {
			return nil, s.tooLargeToHold()
		}
		lines, widths = append(lines, strings.Join(cells, ",")), append(widths, len(cells))
	}
	if err := rows.Error(); err != nil {
		return nil, s.unreadable(err)
	}
	if margin >= widest {
		return nil, nil
	}
	var text bytes.Buffer
	for i, line := range lines {
		line += strings.Repeat(",", widest-max(widths[i], 1))
		text.WriteString(line[margin:] + "\n")
	}
	return text.Bytes(), nil
}
