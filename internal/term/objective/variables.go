package objective

import (
	"slices"
	"strconv"
	"strings"
)

// Variables describes a problem's unknowns.
type Variables struct {
	Count int `json:"count"`
	// Names is nil where they are x1, x2, ….
	Names []string `json:"names,omitempty"`
	// Shape is [h, w] or [h, w, 3] for an image, else nil.
	Shape []int `json:"shape,omitempty"`
	// Intercept reports that the last variable is the model's intercept.
	Intercept bool `json:"intercept,omitempty"`
}

const interceptName = "(intercept)"

// Name returns the name of variable j, counted from 0.
func (v Variables) Name(j int) string {
	switch {
	case v.Names != nil:
		return v.Names[j]
	case v.Intercept && j == v.Count-1:
		return interceptName
	}
	return "x" + strconv.Itoa(j+1)
}

// AllNames returns a new list of every variable's name.
func (v Variables) AllNames() []string {
	names := make([]string, v.Count)
	for j := range names {
		names[j] = v.Name(j)
	}
	return names
}

// Lookup finds a variable by name. Failing an exact match, it ignores case and surrounding spaces.
func (v Variables) Lookup(name string) (j int, ok bool) {
	if j = slices.Index(v.Names, name); j >= 0 {
		return j, true
	}
	name = strings.TrimSpace(name)
	matches := func(candidate string) bool { return strings.EqualFold(strings.TrimSpace(candidate), name) }
	if v.Names != nil {
		j = slices.IndexFunc(v.Names, matches)
		return j, j >= 0
	}
	j = v.Count - 1
	if number, err := strconv.Atoi(strings.TrimLeft(name, "xX")); err == nil {
		j = number - 1
	}
	if j < 0 || j >= v.Count || !matches(v.Name(j)) {
		return -1, false
	}
	return j, true
}
