package dataset

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// DecodeText returns a text file's bytes as UTF-8 with no byte-order mark.
// Text that is not Unicode is taken for Windows-1252.
func DecodeText(data []byte) ([]byte, error) {
	if wide := detectWide(data); wide != nil {
		decoded, err := wide.encoding.NewDecoder().Bytes(data)
		if err != nil {
			return nil, err
		}
		data = decoded
	}
	data = trimMarks(data)
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("not a text file")
	}
	if utf8.Valid(data) {
		return data, nil
	}
	return charmap.Windows1252.NewDecoder().Bytes(data)
}

const byteOrderMark = "\ufeff"

func trimMarks(text []byte) []byte {
	for bytes.HasPrefix(text, []byte(byteOrderMark)) {
		text = text[len(byteOrderMark):]
	}
	return text
}

type charset struct {
	name     string
	encoding encoding.Encoding
}

var (
	utf16LE = &charset{"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE = &charset{"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	utf32LE = &charset{"UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}
	utf32BE = &charset{"UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}
)

// detectWide recognises UTF-16 and UTF-32 by their mark, or by the zero halves of ASCII characters.
func detectWide(head []byte) *charset {
	switch {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe, 0, 0}):
		return utf32LE
	case bytes.HasPrefix(head, []byte{0, 0, 0xfe, 0xff}):
		return utf32BE
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}):
		return utf16LE
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}):
		return utf16BE
	}
	head = head[:min(len(head), 4096)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/16:
		return utf16LE
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/16:
		return utf16BE
	}
	return nil
}

// namedCharset returns the encoding of that name, or nil.
func namedCharset(name string) *charset {
	name = strings.ToLower(strings.TrimSpace(name))
	if alias, ok := charsetAliases[name]; ok {
		name = alias
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		if found, _ = ianaindex.IANA.Encoding(name); found == nil {
			return nil
		}
	}
	return &charset{name, found}
}

var charsetAliases = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1", "utf-8-sig": "utf-8",
}

// codePages are tried in turn on a cell that should be a name or a label of the problem's.
var codePages = []encoding.Encoding{
	charmap.Windows1252, charmap.Windows1250, charmap.Windows1251, charmap.Windows1253, charmap.Windows1254,
	charmap.Windows1255, charmap.Windows1256, charmap.Windows1257, charmap.Windows1258, charmap.Windows874,
	japanese.ShiftJIS, simplifiedchinese.GBK, korean.EUCKR, traditionalchinese.Big5,
	charmap.CodePage850, charmap.Macintosh,
}

// cellText returns a cell as UTF-8, taking other bytes for Windows-1252.
func cellText(cell []byte) string {
	if !utf8.Valid(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().Bytes(cell) // every byte has a meaning
	}
	return string(cell)
}

// lookUp finds a cell among name keys. A file does not say which code page it is in, so
// the right one is that in which the cell spells a known name.
func lookUp[T any](known map[string]T, cell []byte) (value T, found bool) {
	if utf8.Valid(cell) {
		if value, found = known[NameKey(string(cell))]; found || isASCII(cell) {
			return value, found
		}
	}
	for _, page := range codePages {
		if text, err := page.NewDecoder().Bytes(cell); err == nil {
			if value, found = known[NameKey(string(text))]; found {
				break
			}
		}
	}
	return value, found
}

func isASCII[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
