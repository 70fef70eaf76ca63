package result

import "strconv"

// Plural returns a count and its noun, such as "1 row" or "12,000 rows".
func Plural(count int, noun string) string {
	text := strconv.Itoa(count)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	if count != 1 {
		noun += "s"
	}
	return text + " " + noun
}
