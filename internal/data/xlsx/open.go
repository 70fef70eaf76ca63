package xlsx

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/delimited"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// Open lays out the sheet that the site names, or else the only one that can be meant.
func Open(s *source.File, format table.Format, search table.Search) (*delimited.Table, error) {
	book, err := openWorkbook(s)
	if err != nil {
		return nil, err
	}
	var sheets []string
	var number int
	var best []*delimited.Table
	for k, sheet := range book.sheets {
		sheets = append(sheets, sheet.Name)
		hidden := sheet.State == "hidden" || sheet.State == "veryHidden"
		if sheet.part == "" || format.Sheet == "" && hidden || format.Sheet != "" && !cell.SameName(sheet.Name, format.Sheet) {
			continue
		}
		text, err := book.sheetText(sheet)
		if err != nil {
			return nil, err
		}
		if len(bytes.Trim(text, ", \t\n\"")) == 0 {
			continue
		}
		t, err := delimited.OpenSheet(s.Origin, text, format, search)
		if err != nil {
			return nil, err
		}
		switch {
		case len(best) == 0 || t.Matches() > best[0].Matches():
			best, number = []*delimited.Table{t}, k+1
		case t.Matches() == best[0].Matches():
			best = append(best, t)
		default:
			continue
		}
		if err := s.Hold(float64(cap(text))); err != nil {
			return nil, err
		}
	}
	names := "the sheets are " + strings.Join(sheets, ", ")
	switch {
	case len(best) == 0 && format.Sheet != "":
		return nil, s.Fault(0, "the sheet that format names is absent or empty").WithFix("correct its name").WithPrivate("%s", names)
	case len(best) == 0:
		return nil, s.Fault(0, "the workbook is empty").WithFix("export the data again")
	case len(best) > 1:
		return nil, s.Fault(0, "%d sheets of the workbook could hold the data", len(best)).
			WithFix("give the site format: {sheet: NAME}, or keep one sheet").WithPrivate("%s", names)
	}
	s.Note(fmt.Sprintf("xlsx, sheet %d", number))
	return best[0], nil
}
