// Package textenc detects and decodes the encodings in which people save text.
package textenc

import (
	"bytes"
	"errors"
	"iter"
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

// Decode returns a text file's bytes as UTF-8 with no byte-order mark.
// Text that is not Unicode is taken for Windows-1252.
func Decode(data []byte) ([]byte, error) {
	if wide := DetectWide(data); wide != nil {
		decoded, err := wide.Encoding.NewDecoder().Bytes(data)
		if err != nil {
			return nil, err
		}
		data = decoded
	}
	data = TrimMarks(data)
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("not a text file")
	}
	if utf8.Valid(data) {
		return data, nil
	}
	return charmap.Windows1252.NewDecoder().Bytes(data)
}

// ByteOrderMark opens many Unicode files.
const ByteOrderMark = "\ufeff"

// TrimMarks drops the byte-order marks at the start of UTF-8 text.
func TrimMarks(text []byte) []byte {
	for bytes.HasPrefix(text, []byte(ByteOrderMark)) {
		text = text[len(ByteOrderMark):]
	}
	return text
}

// Charset is an encoding with its name for people.
type Charset struct {
	Name     string
	Encoding encoding.Encoding
}

var (
	utf16LE = &Charset{"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE = &Charset{"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	utf32LE = &Charset{"UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}
	utf32BE = &Charset{"UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}
)

// DetectWide recognises UTF-16 and UTF-32 by their mark, or by the zero halves of ASCII characters.
func DetectWide(head []byte) *Charset {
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

// Named returns the encoding of that name, or nil.
func Named(name string) *Charset {
	name = strings.ToLower(strings.TrimSpace(name))
	if alias, ok := charsetAliases[name]; ok {
		name = alias
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		found, _ = ianaindex.IANA.Encoding(name)
		if found == nil {
			return nil
		}
	}
	return &Charset{name, found}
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

// String returns a cell as UTF-8, taking other bytes for Windows-1252.
func String(cell []byte) string {
	if !utf8.Valid(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().Bytes(cell) // every byte has a meaning
	}
	return string(cell)
}

// IsASCII reports whether text reads the same in every code page.
func IsASCII[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Readings yields what text may spell, the likeliest first: a file does not say which code page it is in.
func Readings(text []byte) iter.Seq[string] {
	return func(yield func(string) bool) {
		if utf8.Valid(text) && (!yield(string(text)) || IsASCII(text)) {
			return
		}
		for _, page := range codePages {
			if decoded, err := page.NewDecoder().Bytes(text); err == nil && !yield(string(decoded)) {
				return
			}
		}
	}
}
