package dataset

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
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
