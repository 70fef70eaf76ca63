package problemfile

import (
	"fmt"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// narrow sets the variables that the term acts on.
func (s *scope) narrow(names *yamltree.Node) {
	all := s.variables
	switch {
	case names != nil:
		s.over = s.lookUp(all, names, map[int]bool{})
		s.space = space{size: len(s.over), each: "variable under over"}
	case !all.Intercept:
		s.space = space{size: all.Count, image: all.Shape, each: "variable"}
	case all.Width() == 1:
		s.At(s.node.At, "the term has no variable to act on, as the model has only its intercept").
			WithFix("add features, or write over: [%s]", dataset.InterceptName)
	default:
		s.over = make([]int, 0, all.Count-all.Blocks())
		for j := range all.Count {
			if !all.IsIntercept(j) {
				s.over = append(s.over, j)
			}
		}
		s.space = space{size: len(s.over), each: "variable but the intercept"}
	}
	noteIndices(s.builder, s.over)
}

// lookUp returns the variables that a list names, none of which may be taken already.
func (b *builder) lookUp(among objective.Variables, names *yamltree.Node, taken map[int]bool) []int {
	var indices []int
	for _, name := range names.Items() {
		if b.Full() {
			break
		}
		found := b.named(among, strings.TrimSpace(name.Text()))
		if found == nil {
			b.Add(unknownVariable(among, name))
		}
		for _, j := range found {
			if taken[j] {
				b.At(name.At, "the variable %q is named twice", among.Name(j)).WithFix("name it once; groups cannot overlap")
			}
			taken[j] = true
		}
		indices = append(indices, found...)
	}
	return indices
}

// named returns the variable of that name, or else those of the category of that name.
func (b *builder) named(among objective.Variables, name string) []int {
	if b.byName == nil {
		b.byName = make(map[string]int, len(b.variables.Names))
		for j, variable := range b.variables.Names {
			b.byName[variable] = j
		}
	}
	if j, ok := b.byName[name]; ok && among.Names != nil {
		return []int{j}
	}
	if j, ok := among.Lookup(name); ok {
		return []int{j}
	}
	if among.Groups != nil {
		if group, found := among.Groups[dataset.NameKey(name)]; found {
			return group
		}
		// A formula's names have no spaces, whatever it was written with.
		if tight := strings.ReplaceAll(name, " ", ""); tight != name {
			return b.named(among, tight)
		}
		return nil
	}
	var levels []int
	for j, variable := range among.Names {
		if column, _, isLevel := strings.Cut(variable, "="); isLevel && dataset.SameName(column, name) {
			levels = append(levels, j)
		}
	}
	return levels
}

func unknownVariable(among objective.Variables, name *yamltree.Node) *usererr.Error {
	if among.Names != nil {
		return schema.Unknown(name, "variable", among.Names)
	}
	fix := "the variables are x1 to " + among.Name(among.Count-1)
	if among.Intercept && among.Count > 1 {
		fix = fmt.Sprintf("the variables are x1 to x%d and %s", among.Count-1, dataset.InterceptName)
	}
	return usererr.At(name.At, "unknown variable %q", name.Text()).WithFix("%s", fix)
}

// groups returns positions in the term's argument. A transform's coefficients are called x1, x2, ….
func (s *scope) groups(list *yamltree.Node) [][]int {
	among, over := s.variables, s.over
	if s.node.Get("transform") != nil {
		among, over = objective.Variables{Count: s.space.size}, nil
	}
	position, taken := map[int]int{}, map[int]bool{}
	for i, j := range over {
		position[j] = i
	}
	var groups [][]int
	for _, names := range list.Items() {
		group := s.lookUp(among, names, taken)
		for i, j := range group {
			if at, seen := position[j]; seen {
				group[i] = at
			} else if over != nil {
				s.At(names.At, "the group has %q, on which the term does not act", among.Name(j)).WithFix("list it under over")
			}
		}
		noteIndices(s.builder, group)
		groups = append(groups, group)
	}
	return groups
}
