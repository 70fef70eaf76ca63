package wordbuf

import (
	"bytes"
	"math"
	"testing"
)

func TestWordsAreLittleEndian(t *testing.T) {
	w := make([]uint64, 1)
	Floats(w)[0] = 1
	want := []byte{0, 0, 0, 0, 0, 0, 0xf0, 0x3f}
	if got := Bytes(w); !bytes.Equal(got, want) {
		t.Errorf("1 is %x, want %x", got, want)
	}
	back := make([]uint64, 2)
	if Read(back, want); back[0] != math.Float64bits(1) || back[1] != 0 {
		t.Errorf("read %x", back)
	}
}

func TestTextOfEveryLength(t *testing.T) {
	text := []byte("seventeen letters")
	for n := range len(text) + 1 {
		w := append(AppendText(nil, text[:n]), 42)
		got, rest, ok := CutText(w)
		if !ok || !bytes.Equal(got, text[:n]) || len(rest) != 1 || rest[0] != 42 {
			t.Errorf("%q came back as %q, %v, %v", text[:n], got, rest, ok)
		}
		if _, _, ok := CutText(w[:len(w)-2]); ok {
			t.Errorf("accepted %q without its last word", text[:n])
		}
	}
	if _, _, ok := CutText([]uint64{math.MaxUint64, 0}); ok {
		t.Error("accepted an impossible length")
	}
}
