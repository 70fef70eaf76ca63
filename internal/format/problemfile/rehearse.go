package problemfile

import (
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// maxRehearsed keeps the refusal of a large problem quick.
const maxRehearsed = 1 << 20

// rehearse builds the sound pieces of a file that has faults elsewhere, so that a wrong length
// or name in them is reported now, and not after the others are mended.
func (l *loader) rehearse(p *Problem, root *yamltree.Node) {
	variables := p.Variables
	if p.Model != nil {
		selection := p.Model.Selection
		if !l.modelIsSound || p.Model.HasDesign() || selection.Features == nil || root.Get("variables") != nil {
			return
		}
		names := selection.Names()
		variables = objective.Variables{Count: len(names), Names: names, Intercept: selection.Intercept}
	} else if !variablesForm.Accepts(root.Get("variables")) {
		return
	}
	if variables.Count == 0 || variables.Count > maxRehearsed {
		return
	}
	for _, build := range l.sound {
		if !l.Full() {
			l.Add(usererr.All(build(variables))...)
		}
	}
}
