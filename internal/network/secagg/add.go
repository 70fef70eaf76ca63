package secagg

import "math/bits"

// Add adds piece to sum from the word at offset on. A piece may begin or end inside an entry,
// so that chunks can be added as they arrive.
func (f Format) Add(sum []uint64, offset int, piece []uint64) {
	for len(piece) > 0 {
		room := f.width - offset%f.width
		n := min(room, len(piece))
		if n == narrowWidth && f == narrow {
			n = len(piece) - len(piece)%narrowWidth
			addNarrow(sum[offset:][:n], piece)
		} else {
			addEntry(sum[offset:][:room], piece[:n])
		}
		offset, piece = offset+n, piece[n:]
	}
}

// Subtract takes whole entries from the start of sum.
func (f Format) Subtract(sum, entries []uint64) {
	if f == narrow {
		subtractNarrow(sum[:len(entries)], entries)
		return
	}
	for at := 0; at < len(entries); at += f.width {
		var borrow uint64
		for i := at; i < at+f.width; i++ {
			sum[i], borrow = bits.Sub64(sum[i], entries[i], borrow)
		}
	}
}

func addEntry(entry, low []uint64) {
	var carry uint64
	for i, word := range low {
		entry[i], carry = bits.Add64(entry[i], word, carry)
	}
	for i := len(low); i < len(entry); i++ {
		entry[i], carry = bits.Add64(entry[i], 0, carry)
	}
}

// addNarrow and subtractNarrow are unrolled so that the carry stays in the processor's flag:
// they run once for each partner over every entry of a Hessian.
func addNarrow(sum, entries []uint64) {
	for ; len(sum) >= narrowWidth && len(entries) >= narrowWidth; sum, entries = sum[narrowWidth:], entries[narrowWidth:] {
		w0, carry := bits.Add64(sum[0], entries[0], 0)
		w1, carry := bits.Add64(sum[1], entries[1], carry)
		w2, carry := bits.Add64(sum[2], entries[2], carry)
		w3, _ := bits.Add64(sum[3], entries[3], carry)
		sum[0], sum[1], sum[2], sum[3] = w0, w1, w2, w3
	}
}

func subtractNarrow(sum, entries []uint64) {
	for ; len(sum) >= narrowWidth && len(entries) >= narrowWidth; sum, entries = sum[narrowWidth:], entries[narrowWidth:] {
		w0, borrow := bits.Sub64(sum[0], entries[0], 0)
		w1, borrow := bits.Sub64(sum[1], entries[1], borrow)
		w2, borrow := bits.Sub64(sum[2], entries[2], borrow)
		w3, _ := bits.Sub64(sum[3], entries[3], borrow)
		sum[0], sum[1], sum[2], sum[3] = w0, w1, w2, w3
	}
}
