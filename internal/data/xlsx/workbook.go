// Package xlsx reads a workbook's sheet as a table.
package xlsx

import (
	"archive/zip"
	"errors"

	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Magic opens any zip archive.
const Magic = "PK\x03\x04"

// workbook is a file less its sheets' cells. Go's libraries do not say, while they streamwritten
// a sheet, whether a number is a date or the result of a formula that never ran.
type workbook struct {
	source *source.File
	parts  map[string]*zip.File
	sheets []sheet
	shared sharedStrings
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

func openWorkbook(s *source.File) (*workbook, error) {
	data, err := s.Unpacked()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(data, data.Size())
	if archive == nil { // odd names of parts are an error too, but none is written to disk
		return nil, s.Unreadable(err)
	}
	x, unpacked := &workbook{source: s, parts: map[string]*zip.File{}}, 0.0
	for _, f := range archive.File {
		x.parts[partName(f.Name)], unpacked = f, unpacked+float64(f.UncompressedSize64)
	}
	main := x.mainPart()
	switch {
	case main == "":
		return nil, s.Fault(0, "this is a zip archive or a spreadsheet other than xlsx").WithFix("unpack it, or save the data as CSV or xlsx")
	case unpacked > float64(s.WholeLimit()):
		return nil, s.TooLargeToHold()
	}
	if err := x.readIndex(main); err != nil {
		return nil, x.failure(err)
	}
	return x, s.Hold(x.shared.bytes())
}

func (x *workbook) readIndex(main string) error {
	var book struct {
		Sheets []sheet `xml:"sheets>sheet"`
		Dates  struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Formulas struct {
			Stale bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}
	links, err := x.linksOf(main)
	if err := errors.Join(err, x.decodePart(main, &book)); err != nil {
		return err
	}
	targets, byType := map[string]string{}, map[string]string{}
	for _, link := range links {
		if link.Type == "worksheet" {
			targets[link.ID] = link.Target
		} else if x.parts[link.Target] != nil {
			byType[link.Type] = link.Target
		}
	}
	x.sheets, x.from1904, x.stale = book.Sheets, book.Dates.From1904, book.Formulas.Stale
	for k := range x.sheets {
		x.sheets[k].part = targets[x.sheets[k].Link]
	}
	return errors.Join(x.readShared(byType["sharedStrings"]), x.readStyles(byType["styles"]))
}
