package xlsx

import (
	"regexp"
	"strings"
)

func (x *workbook) readStyles(part string) error {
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
