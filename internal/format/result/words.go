package result

import "github.com/dustin/go-humanize"

// Plural returns a count and its noun, such as "1 row" or "12,000 rows".
func Plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(count)) + " " + noun
}
