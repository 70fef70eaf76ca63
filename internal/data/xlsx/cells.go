package xlsx

import (
	"bytes"
	"encoding/xml"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/split"
)

const (
	sheetRows, sheetColumns = 1 << 20, 1 << 14
)

var (
	errBadCell  = errors.New("a cell or a row is out of place")
	errTooLarge = errors.New("the sheet is too large")
)

// sheetCell is a cell as the workbook stores it.
type sheetCell struct {
	column, style        int
	kind                 string
	value                []byte
	hasValue, hasFormula bool
}

// sheetWriter turns a sheet into CSV, with a line for each row.
type sheetWriter struct {
	*workbook
	text []byte
	// rows has each row's end in text, and its count of cells up to the last that is filled.
	rows []struct{ end, width int }
	// margin counts the empty columns at the left.
	margin, width, widest int
	// commas counts those in text that stand between cells.
	commas int
	cell   sheetCell
}

// sheetText returns a sheet's values as CSV, all rows equally wide, from its first column in use.
func (x *workbook) sheetText(s sheet) ([]byte, error) {
	w := &sheetWriter{workbook: x, margin: sheetColumns}
	switch err := x.readPart(s.part, w.read); {
	case err != nil:
		return nil, x.failure(err)
	case w.widest == 0:
		return nil, nil
	}
	commas, start := bytes.Repeat([]byte{','}, w.widest), 0
	text := make([]byte, 0, len(w.text)+len(w.rows)*(w.widest+1)-w.commas)
	for _, row := range w.rows {
		if row.width > 0 {
			text = append(append(text, w.text[start+w.margin:row.end]...), commas[row.width:]...)
		} else {
			text = append(text, commas[w.margin+1:]...)
		}
		text, start = append(text, '\n'), row.end
	}
	return text, nil
}

func (w *sheetWriter) read(t *tokens) error {
	inValue, inPhonetics := false, false
	for {
		token, err := t.next()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			name := token.Name.Local
			inValue, inPhonetics = name == "v" || name == "t", inPhonetics || name == "rPh"
			w.cell.hasValue, w.cell.hasFormula = w.cell.hasValue || inValue, w.cell.hasFormula || name == "f"
			switch name {
			case "row":
				err = w.startRow(token.Attr)
			case "c":
				w.startCell(token.Attr)
			}
		case xml.CharData:
			if inValue && !inPhonetics {
				w.cell.value = append(w.cell.value, token...)
				err = w.checkSize()
			}
		case xml.EndElement:
			inValue = false
			switch token.Name.Local {
			case "rPh":
				inPhonetics = false
			case "c":
				err = w.endCell()
			case "row":
				err = w.endRow()
			case "sheetData":
				return nil
			}
		}
		if err != nil {
			return err
		}
	}
}

func (w *sheetWriter) startRow(attributes []xml.Attr) error {
	w.cell.column = 0
	for _, a := range attributes {
		if a.Name.Local != "r" {
			continue
		}
		number, err := strconv.Atoi(a.Value)
		if err != nil || number <= len(w.rows) || number > sheetRows {
			return errBadCell
		}
		for len(w.rows) < number-1 {
			if err := w.endRow(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *sheetWriter) endRow() error {
	w.rows, w.width = append(w.rows, struct{ end, width int }{len(w.text), w.width}), 0
	return w.checkSize()
}

func (w *sheetWriter) checkSize() error {
	size := float64(len(w.text)+4*len(w.cell.value)) + float64(len(w.rows))*float64(w.widest+16)
	if size > float64(w.source.WholeLimit()) || w.source.Afford(growth*size) != nil {
		return errTooLarge
	}
	return nil
}

func (w *sheetWriter) startCell(attributes []xml.Attr) {
	w.cell = sheetCell{column: w.cell.column + 1, value: w.cell.value[:0]}
	for _, a := range attributes {
		switch a.Name.Local {
		case "r":
			w.cell.column = columnNumber(a.Value)
		case "t":
			w.cell.kind = a.Value
		case "s":
			w.cell.style, _ = strconv.Atoi(a.Value) // else the default style
		}
	}
}

// columnNumber returns 28 for AB7.
func columnNumber(reference string) (number int) {
	for i := 0; i < len(reference) && reference[i] >= 'A' && number <= sheetColumns; i++ {
		number = 26*number + int(reference[i]&0x1f)
	}
	return number
}

var flatten = strings.NewReplacer(`"`, `""`, "\r", " ", "\n", " ")

func (w *sheetWriter) endCell() error {
	text, err := w.textOf(&w.cell)
	switch column := w.cell.column; {
	case err != nil || text == "":
		return err
	case column <= w.width || column > sheetColumns:
		return errBadCell
	default:
		w.text = append(w.text, strings.Repeat(",", column-max(w.width, 1))...)
		w.commas += column - max(w.width, 1)
		w.width, w.widest, w.margin = column, max(w.widest, column), min(w.margin, column-1)
	}
	if strings.ContainsAny(text, ",\"\r\n") {
		text = `"` + flatten.Replace(text) + `"`
	}
	w.text = append(w.text, text...)
	return w.checkSize()
}

func (x *workbook) textOf(c *sheetCell) (string, error) {
	value := string(c.value)
	isNumber := c.kind == "" || c.kind == "n"
	switch {
	// Programs that write a formula leave its result out, or put 0 there and mark the workbook stale.
	case c.hasFormula && (!c.hasValue || isNumber && (value == "" || x.stale && value == "0")):
		return cell.Uncalculated, nil
	case isNumber && uint(c.style) < uint(len(x.isDate)) && x.isDate[c.style]:
		return x.dateText(value), nil
	case isNumber || value == "":
		return value, nil
	case c.kind == "s":
		k, err := strconv.Atoi(value)
		shared, found := x.shared.at(k)
		if err != nil || !found {
			return "", errBadCell
		}
		value = shared
	default:
		value = unescaped(value)
	}
	if cell.IsDoubtful(split.Trim([]byte(value))) {
		value = cell.TypedMark + value
	}
	return value, nil
}

// dateText spells out a count of days, so that it cannot pass for a measurement.
func (x *workbook) dateText(value string) string {
	days, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return value
	}
	epoch, layout := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC), time.DateTime
	if x.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	if 0 <= days && days < 1 {
		layout = time.TimeOnly
	} else if days == math.Floor(days) {
		layout = time.DateOnly
	}
	return time.Unix(epoch.Unix()+int64(math.Round(days*86400)), 0).UTC().Format(layout)
}
