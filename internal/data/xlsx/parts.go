package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
)

func partName(name string) string {
	return path.Join("/", strings.ToLower(strings.ReplaceAll(name, `\`, "/")))
}

// link leads from one part of the archive to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"`
	Target string `xml:",attr"`
}

// linksOf returns the links of a part, or of the archive if that is "/", with short types and whole names.
func (x *workbook) linksOf(part string) ([]link, error) {
	var links struct {
		List []link `xml:"Relationship"`
	}
	folder, name := path.Split(part)
	err := x.decodePart(path.Join(folder, "_rels", name+".rels"), &links)
	for k, l := range links.List {
		if !path.IsAbs(strings.ReplaceAll(l.Target, `\`, "/")) {
			l.Target = path.Join(folder, l.Target)
		}
		target := partName(l.Target)
		if unescaped, err := url.PathUnescape(target); err == nil && x.parts[target] == nil {
			target = partName(unescaped)
		}
		links.List[k] = link{l.ID, path.Base(l.Type), target}
	}
	return links.List, err
}

// mainPart returns the part that lists the sheets, whatever its name, or "" if the archive is no workbook.
func (x *workbook) mainPart() string {
	links, _ := x.linksOf("/") // without them, the usual name must do
	for _, l := range links {
		var root struct{ XMLName xml.Name }
		if l.Type == "officeDocument" && x.decodePart(l.Target, &root) == nil && root.XMLName.Local == "workbook" {
			return l.Target
		}
	}
	for _, name := range slices.Sorted(maps.Keys(x.parts)) {
		if path.Base(name) == "workbook.xml" {
			return name
		}
	}
	return ""
}

// tokens streams a part's XML. It bounds the length of a token, which the decoder holds whole.
type tokens struct {
	*xml.Decoder
	unread *io.LimitedReader
	most   int64
}

// next fails at the end of the part, since its reader stops at a closing tag.
func (t *tokens) next() (xml.Token, error) {
	t.unread.N = t.most
	token, err := t.RawToken()
	if t.unread.N == 0 {
		return nil, errTooLarge
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

// readPart gives read the XML of a part, in whatever encoding, and then reads on to its checksum.
func (x *workbook) readPart(name string, read func(*tokens) error) error {
	const swelling = 32 // from the shortest elements and attributes to their structs
	if x.parts[name] == nil {
		return zip.ErrFormat
	}
	part, err := x.parts[name].Open()
	if err != nil {
		return err
	}
	defer part.Close() //nolint:errcheck // it was only read
	buffered := bufio.NewReader(part)
	head, _ := buffered.Peek(4) // a shorter part fails as XML
	text, wide := io.Reader(buffered), textenc.DetectWide(head)
	if wide != nil {
		text = wide.Encoding.NewDecoder().Reader(text)
	}
	t := &tokens{most: x.source.Scratch() / swelling}
	t.unread = &io.LimitedReader{R: text, N: t.most}
	t.Decoder = xml.NewDecoder(t.unread)
	t.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		charset := textenc.Named(name)
		switch {
		case wide != nil || strings.HasPrefix(strings.ToLower(name), "utf"): // it is UTF-8 by now, whatever it claims
			return r, nil
		case charset == nil:
			return nil, zip.ErrFormat
		}
		return charset.Encoding.NewDecoder().Reader(r), nil
	}
	if err := read(t); err != nil {
		if t.unread.N == 0 {
			return errTooLarge
		}
		return err
	}
	_, err = io.Copy(io.Discard, buffered)
	return err
}

// decodePart reads a small part whole.
func (x *workbook) decodePart(name string, into any) error {
	return x.readPart(name, func(t *tokens) error { return t.Decode(into) })
}

func (x *workbook) failure(err error) error {
	if errors.Is(err, errTooLarge) {
		return x.source.TooLargeToHold()
	}
	return x.source.Unreadable(err)
}
