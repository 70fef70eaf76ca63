package stata

import (
	"cmp"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/split"
)

// bytesPerEntry is what a map takes for a label or a long string, beside its text.
const bytesPerEntry = 96

// readLabels returns the sets of value labels that are wanted, by name.
func (f *File) readLabels(isWanted func(name string) bool) (map[string]map[int32][]byte, error) {
	const padding, counts = 3, 8
	sets := map[string]map[int32][]byte{}
	r := f.section(labelsAt, "<value_labels>")
	for r.accept("<lbl>") {
		length := r.number(4)
		name := string(r.text(f.sizes.name))
		r.bytes(padding)
		entries := r.number(4)
		r.number(4) // the length of the text
		body := r.bytes(length - counts)
		if r.err != nil || 8*entries > int64(len(body)) {
			r.err = cmp.Or(r.err, errDamaged)
			break
		}
		if isWanted(name) {
			if err := f.Hold(float64(length + bytesPerEntry*entries)); err != nil {
				return nil, err
			}
			sets[name] = f.labelSet(slices.Clone(body), int(entries))
		}
		r.expect("</lbl>")
	}
	r.expect("</value_labels>")
	return sets, r.failure()
}

// labelSet reads the offsets of so many labels, their values, and their text.
func (f *File) labelSet(body []byte, entries int) map[int32][]byte {
	set, text := map[int32][]byte{}, body[8*entries:]
	for k := range entries {
		offset, value := f.unsigned(body[4*k:][:4]), int32(f.unsigned(body[4*(entries+k):][:4]))
		if label := split.Trim(untilZero(text[min(offset, uint64(len(text))):])); len(label) > 0 {
			set[value] = label
		}
	}
	return set
}

// stringKey names a long string by the variable and the row in which it first stood.
type stringKey struct{ variable, row uint64 }

func (f *File) keyOf(stored []byte) stringKey {
	return stringKey{f.unsigned(stored[:f.sizes.stringVariable]), f.unsigned(stored[f.sizes.stringVariable:])}
}

// readLongStrings fills in the strings whose keys the map has.
func (f *File) readLongStrings(wanted map[stringKey][]byte) error {
	r := f.section(longStringsAt, "<strls>")
	for r.accept("GSO") {
		key := stringKey{uint64(r.number(4)), uint64(r.number(f.sizes.stringRow))}
		r.number(1) // text or binary
		text := untilZero(r.bytes(r.number(4)))
		if _, isWanted := wanted[key]; isWanted {
			const copies = 4 // on its way to a label
			if err := f.Hold(copies * float64(len(text))); err != nil {
				return err
			}
			wanted[key] = append([]byte{}, text...)
		}
	}
	r.expect("</strls>")
	for key, text := range wanted {
		if text == nil && key != (stringKey{}) { // that key stands for the empty string
			r.err = cmp.Or(r.err, errDamaged)
		}
	}
	return r.failure()
}
