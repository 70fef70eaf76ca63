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
	// Margins is how many margins each row of the model has; 0 means 1. Each has a block of [Variables.Width] variables.
	Margins int `json:"margins,omitempty"`
	// Intercept reports that each block ends in an intercept.
	Intercept bool `json:"intercept,omitempty"`
	// Groups is nil unless a formula made the variables. It has those that each term's name stands for, under the name's key.
	Groups map[string][]int `json:"-"`
}

// Blocks returns the number of blocks of variables.
func (v Variables) Blocks() int { return max(1, v.Margins) }

// Width returns the number of variables in a block, which is that of the model's columns.
func (v Variables) Width() int { return v.Count / v.Blocks() }

// IsIntercept reports whether variable j is an intercept.
func (v Variables) IsIntercept(j int) bool { return v.Intercept && (j+1)%v.Width() == 0 }

// Intercepts lists the intercepts, block by block.
func (v Variables) Intercepts() (intercepts []int) {
	for block := 1; v.Intercept && block <= v.Blocks(); block++ {
		intercepts = append(intercepts, block*v.Width()-1)
	}
	return intercepts
}

// InterceptsFirst lists all variables in R's order, in which the later of two collinear columns gives way.
func (v Variables) InterceptsFirst() []int {
	order := v.Intercepts()
	for j := range v.Count {
		if !v.Intercept || (j+1)%v.Width() != 0 {
			order = append(order, j)
		}
	}
	return order
}

// SoleIntercept returns the intercept of a model that has exactly one.
func (v Variables) SoleIntercept() (j int, ok bool) {
	return v.Count - 1, v.Intercept && v.Blocks() == 1
}

const interceptName = "(intercept)"

// Name returns the name of variable j, counted from 0.
func (v Variables) Name(j int) string {
	switch {
	case v.Names != nil:
		return v.Names[j]
	case v.IsIntercept(j):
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
