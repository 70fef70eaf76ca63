package dataset

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func save(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data")
	check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func zipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(w.Write([]byte(content)))
	must(0, w.Close())
	return out.String()
}

func encoded(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }

func replaced(text string, oldNew ...string) string {
	return strings.NewReplacer(oldNew...).Replace(text)
}

func entriesOf(a matrix.Matrix) string {
	rows, cols := a.Dims()
	all := make([][]float64, rows)
	for i := range all {
		for j := range cols {
			all[i] = append(all[i], a.At(i, j))
		}
	}
	return fmt.Sprint(all)
}

// numbersOf reads content and spells out its matrix, target and warnings.
func numbersOf(t *testing.T, content string, s Selection) string {
	t.Helper()
	rows, err := ReadRows(save(t, content), s)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(entriesOf(rows.Matrix), " ", rows.Target) + warningsOf(rows.Warnings)
}

// wantFault checks for bad input with a fix, whose text after the file's name has want, and returns that text.
func wantFault(t *testing.T, err error, want string) string {
	t.Helper()
	all := usererr.All(err)
	if len(all) == 0 || all[0].File == "" || all[0].Fix == "" {
		t.Errorf("got %v, want a fault with file and fix that says %q", err, want)
		return ""
	}
	text := strings.ReplaceAll(err.Error(), all[0].File+":", ":")
	if !strings.Contains(text, want) {
		t.Errorf("got %q, want %q", text, want)
	}
	return text
}

func warningsOf(warnings []*usererr.Error) (text string) {
	for _, w := range warnings {
		text += fmt.Sprintf(" warning:%d: %s", w.Line, w.Cause)
	}
	return text
}
