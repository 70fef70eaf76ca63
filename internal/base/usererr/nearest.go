package usererr

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the valid word that is spelt most like word, or "" if there are none.
func Nearest(word string, valid []string) string {
	nearest, least := "", 0
	for i, candidate := range valid {
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if i == 0 || distance < least {
			nearest, least = candidate, distance
		}
	}
	return nearest
}
