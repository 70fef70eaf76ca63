package split

import "testing"

// FuzzChunks checks that a chunk, wherever its buffer ends, ends where a record does.
func FuzzChunks(f *testing.F) {
	f.Add("a,\"b\n\"\"c\",d\r\n\"e\"f,\"\n\",5\" g\n", uint8(20), uint8(3))
	f.Fuzz(func(t *testing.T, content string, cut, separator uint8) {
		text, d := []byte(content), Dialect{"\t;|, "[separator%5]}
		end := d.lastRecordEnd(text[:min(int(cut), len(text))])
		for i := 0; i != end; {
			cells, next := d.Record(nil, text, i)
			if inChunk, _ := d.Record(nil, text[:end], i); next > end || len(inChunk) != len(cells) {
				t.Fatalf("the chunk ends at %d, and a record runs from %d to %d", end, i, next)
			}
			i = next
		}
	})
}
