package dataset

import (
	"bytes"
	"fmt"
	"strings"
)

// openWorkbook lays out the sheet that the site names, or else the only one that can be meant.
func openWorkbook(s *source, format Format, wanted map[string]int, width int) (*table, error) {
	book, err := openXLSX(s)
	if err != nil {
		return nil, err
	}
	var sheets []string
	var best []*table
	for k, sheet := range book.sheets {
		sheets = append(sheets, sheet.Name)
		hidden := sheet.State == "hidden" || sheet.State == "veryHidden"
		if sheet.part == "" || format.Sheet == "" && hidden || format.Sheet != "" && !SameName(sheet.Name, format.Sheet) {
			continue
		}
		text, err := book.sheetText(sheet)
		if err != nil {
			return nil, err
		}
		if len(bytes.Trim(text, ", \t\n\"")) == 0 {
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
