package dataset

import (
	"cmp"
	"encoding/binary"
	"math"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/data/table"
)

// The types of Stata's variables.
const (
	stataLongString, stataDouble, stataFloat = 32768, 65526, 65527
	stataLong, stataInt, stataByte           = 65528, 65529, 65530
)

// stataVariable has either numbers, as the bits of their type, or texts.
type stataVariable struct {
	name, format string
	storage      int
	bits         []uint64
	texts        []string
	labels       map[int32]string
}

// stataOf writes a file as Stata's manual lays it out.
func stataOf(release string, order binary.AppendByteOrder, variables ...stataVariable) string {
	number := func(value uint64, width int) string {
		all := string(order.AppendUint64(nil, value))
		if order == binary.BigEndian {
			return all[8-width:]
		}
		return all[:width]
	}
	padded := func(text string, width int) string { return text + strings.Repeat("\x00", width-len(text)) }
	size := map[string]struct{ count, rows, label, name, format, key int }{
		"117": {2, 4, 1, 33, 49, 4}, "118": {2, 8, 2, 129, 57, 2}, "119": {4, 8, 2, 129, 57, 3},
	}[release]
	rows := max(len(variables[0].bits), len(variables[0].texts))
	var types, names, formats, sets, labels, data, long strings.Builder
	for _, v := range variables {
		types.WriteString(number(uint64(v.storage), 2))
		names.WriteString(padded(v.name, size.name))
		formats.WriteString(padded(cmp.Or(v.format, "%9.0g"), size.format))
		sets.WriteString(padded(v.name, size.name))
		var offsets, values, text string
		for value, label := range v.labels {
			offsets, values, text = offsets+number(uint64(len(text)), 4), values+number(uint64(value), 4), text+label+"\x00"
		}
		if v.labels != nil {
			body := number(uint64(len(v.labels)), 4) + number(uint64(len(text)), 4) + offsets + values + text
			labels.WriteString("<lbl>" + number(uint64(len(body)), 4) + padded(v.name, size.name+3) + body + "</lbl>")
		}
	}
	widths := map[int]int{stataDouble: 8, stataFloat: 4, stataLong: 4, stataInt: 2, stataByte: 1}
	for i := range rows {
		for j, v := range variables {
			switch {
			case v.storage == stataLongString:
				data.WriteString(number(uint64(j+1), size.key) + number(uint64(i+1), 8-size.key))
				long.WriteString("GSO" + number(uint64(j+1), 4) + number(uint64(i+1), size.rows) + "\x82" + number(uint64(len(v.texts[i])+1), 4) + v.texts[i] + "\x00")
			case v.texts != nil:
				data.WriteString(padded(v.texts[i], v.storage))
			default:
				data.WriteString(number(v.bits[i], widths[v.storage]))
			}
		}
	}
	head := "<stata_dta><header><release>" + release + "</release><byteorder>" + map[bool]string{true: "MSF", false: "LSF"}[order == binary.BigEndian] +
		"</byteorder><K>" + number(uint64(len(variables)), size.count) + "</K><N>" + number(uint64(rows), size.rows) +
		"</N><label>" + number(2, size.label) + "hi</label><timestamp>\x00</timestamp></header><map>"
	places, body, start := number(0, 8)+number(0, 8), "", len(head)+14*8+len("</map>")
	for _, section := range [][2]string{
		{"variable_types", types.String()}, {"varnames", names.String()}, {"sortlist"}, {"formats", formats.String()},
		{"value_label_names", sets.String()}, {"variable_labels"}, {"characteristics"},
		{"data", data.String()}, {"strls", long.String()}, {"value_labels", labels.String()},
	} {
		places += number(uint64(start+len(body)), 8)
		body += "<" + section[0] + ">" + section[1] + "</" + section[0] + ">"
	}
	return head + padded(places, 14*8) + "</map>" + body + "</stata_dta>"
}

func cleanStata(release string, order binary.AppendByteOrder) string {
	return stataOf(release, order,
		stataVariable{name: "age", storage: stataInt, bits: []uint64{61, 47, 35}, labels: map[int32]string{35: "youngest"}},
		stataVariable{name: "dose", storage: stataDouble, bits: []uint64{math.Float64bits(0.25), math.Float64bits(1234.5), math.Float64bits(-2.75)}},
		stataVariable{name: "ward", storage: stataLongString, texts: []string{"north", "south", "east"}},
		stataVariable{name: "ill", storage: stataByte, bits: []uint64{1, 0xff, 0xff}, labels: map[int32]string{1: "yes", -1: "no"}},
	)
}

func TestStataReadsAsCSVDoes(t *testing.T) {
	all := wanting(table.Detect, "ill")
	all.Others = true
	for _, release := range []string{"117", "118", "119"} {
		for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
			content := cleanStata(release, order)
			if got := numbersOf(t, content, clinic()); got != cleanNumbers {
				t.Errorf("%s, %v: %s", release, order, got)
			}
			if got, want := columnsOf(save(t, zipped(content)), all), columnsOf(save(t, clean), all); got != want {
				t.Errorf("%s, %v: %s", release, order, got)
			}
		}
	}
}

func TestStataMissingCodesAndDates(t *testing.T) {
	path := save(t, stataOf("118", binary.LittleEndian,
		stataVariable{name: "b", storage: stataByte, bits: []uint64{100, 101, 102, 127}, labels: map[int32]string{2147483622: "refused"}},
		stataVariable{name: "i", storage: stataInt, bits: []uint64{32740, 32741, 32742, 0x8001}},
		stataVariable{name: "l", storage: stataLong, bits: []uint64{2147483620, 2147483621, 2147483622, 2147483647}},
		stataVariable{name: "f", storage: stataFloat, bits: []uint64{0xbf000000, 0x7f000000, 0x7f000800, 0x7f00d000}},
		stataVariable{name: "d", storage: stataDouble, bits: []uint64{0xbfe << 52, 0x7fe0 << 48, 0x7fe001 << 40, 0x7fe01a << 40}},
		stataVariable{name: "s", storage: 2, texts: []string{"ab", "", "c", "ab"}},
		stataVariable{name: "day", format: "%tdCCYY", storage: stataLong, bits: []uint64{0, 366, 2147483621, 0}},
	))
	r := wanting(table.Detect, "b", "i", "l", "f", "d", "s")
	if got := columnsOf(path, r); got != "b[100 NaN NaN NaN] i[32740 NaN NaN -32767] l[2.14748362e+09 NaN NaN NaN] f[-0.5 NaN NaN NaN] d[-0.5 NaN NaN NaN] s[0 -1 1 0][ab c]" {
		t.Error(got)
	}
	r = wanting(table.Detect, "b", "i", "f", "d")
	r.Format.Recode = map[string]map[string]string{"b": {"refused": "7"}, "i": {".a": "7"}, "f": {".a": "7", ".z": "8"}, "d": {".a": "7", ".z": "8"}}
	if got := columnsOf(path, r); got != "b[100 NaN 7 NaN] i[32740 NaN 7 -32767] f[-0.5 NaN 7 8] d[-0.5 NaN 7 8]" {
		t.Error(got)
	}
	if got := columnsOf(path, wanting(table.Text, "day")); got != "day[0 1 -1 0][1960-01-01 1961-01-01]" {
		t.Error(got)
	}
}

func TestAValueLabelIsReadAsTheModelAsks(t *testing.T) {
	content := stataOf("118", binary.LittleEndian,
		stataVariable{name: "x", storage: stataByte, bits: []uint64{1, 2, 9}, labels: map[int32]string{1: "male", 2: "female", 9: "unknown"}},
		stataVariable{name: "y", storage: stataByte, bits: []uint64{0, 1, 1}, labels: map[int32]string{0: "alive", 1: "dead"}},
	)
	for _, c := range []struct {
		levels, positive, missing []string
		want                      string
	}{
		{nil, nil, nil, "[[1] [2] [9]] [0 1 1]"},
		{nil, []string{"alive"}, []string{"unknown"}, "[[1] [2]] [1 0]"},
		{[]string{"female", "male"}, []string{"1"}, []string{"9"}, "[[1] [0]] [0 1]"},
		{[]string{"1", "2"}, nil, []string{"9"}, "[[0] [1]] [0 1]"},
	} {
		s := Selection{
			Target: "y", TargetKind: TargetBinary, Positive: c.positive, Categories: map[string][]string{"x": c.levels},
			MissingValues: table.Codes{"x": c.missing}, DropMissing: true,
		}
		if got := numbersOf(t, content, s); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
	if got := columnsOf(save(t, content), wanting(table.Text, "x", "y")); got != "x[0 1 2][male female unknown] y[0 1 1][0 1 1][alive dead]" {
		t.Error(got)
	}
}

func TestOtherPackagesFilesAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"$FL2@(#) IBM SPSS STATISTICS": "an SPSS file",
		"$FL3@(#)":                     "an SPSS file",
		strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92\x08\x00\x09\xc7\x31\x8c\x18\x1f\x10\x11": "proc export",
		"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!":                                                              "a SAS transport file",
		"\x72\x02\x01\x00\x05\x00":                  "Stata 12 or older",
		"<stata_dta><header><release>121</release>": "another format than 117 to 119",
		zipped("X\n\x00\x00\x00\x03"):               "write.csv",
		"SQLite format 3\x00":                       "give the site database:",
	} {
		_, err := ReadRows(save(t, content), clinic())
		wantFault(t, err, want)
	}
}
