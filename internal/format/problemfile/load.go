package problemfile

import (
	"cmp"
	"path/filepath"
	"strings"
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// DefaultWait is how long a missing site is waited for, unless the file says otherwise.
const DefaultWait = 10 * time.Minute

// Load reads a problem file, and the site files that it names. Its error joins all their faults.
// What depends on the variables, such as a vector's length, is checked when it is built.
func Load(path string) (*Problem, error) {
	l := loader{files: []string{path}}
	root := l.open(path, "the problem", problemForm)
	if root == nil {
		return nil, l.Err()
	}
	p := l.problem(root)
	if l.checkAudits(); l.Count() > 0 {
		l.rehearse(p, root)
		return nil, l.Err()
	}
	p.Files = l.files
	return p, nil
}

// loader turns trees into typed values, and finds the faults that involve more than one key.
// It goes on past a value of the wrong form, which has been reported and reads as not given.
type loader struct {
	yamltree.Faults
	files []string
	// audits are the nodes that name an audit log, and inputs the other files.
	audits []*yamltree.Node
	inputs []string
	// sound and modelIsSound are what [loader.rehearse] may use.
	sound        []func(objective.Variables) error
	modelIsSound bool
}

// open returns the tree of a file, checked against its form, or nil if there is no use in going on.
func (l *loader) open(path, what string, grammar schema.Form) *yamltree.Node {
	l.inputs = append(l.inputs, path)
	root := yamltree.Read(path, &l.Faults)
	if root == nil {
		return nil
	}
	if version := root.Get("version"); version.Int(0) > formatVersion {
		l.At(version.At, "the file is of version %s, and this ringsolve reads version %d", version.Text(), formatVersion).
			WithFix("upgrade ringsolve, or write version: %d; this key is the format's version, not the job's", formatVersion)
		return nil
	}
	grammar.Check(what, root, &l.Faults)
	if root.Kind() != yamltree.Map {
		return nil
	}
	return root
}

func (l *loader) problem(root *yamltree.Node) *Problem {
	wellFormed := l.Count() == 0
	method, constraint := root.Get("method"), root.Get("constraint")
	p := &Problem{
		Name:              root.Get("name").Text(),
		Variables:         l.variables(root.Get("variables")),
		Model:             l.model(root.Get("model")),
		Terms:             l.terms(root.Get("terms"), public),
		ModelIsConstraint: constraint.Text() == "model",
		Sites:             l.sites(root.Get("sites")),
		Membership:        membership(root.Get("membership")),
		Settings:          l.settings(method),
		Start:             l.point(root.Get("start"), "start", vectorForm, anyFinite),
		Metric:            l.point(method.Get("metric"), "metric", metricForm, positive),
		Stop:              l.stop(root.Get("stop")),
		Origin:            root.At,
	}
	p.Path = l.lambdaPath(root, p.Model)
	if !p.ModelIsConstraint {
		p.Constraint = l.terms(constraint, constraining)
	}
	if p.Name == "" {
		base := filepath.Base(root.At.File)
		p.Name = strings.TrimSuffix(base, filepath.Ext(base))
	}
	if wellFormed { // else a misspelt key would be reported again, as a missing one
		l.checkWhole(p, root)
		l.checkPath(p)
	}
	return p
}

func (l *loader) checkWhole(p *Problem, root *yamltree.Node) {
	if p.Model == nil && root.Get("variables") == nil {
		l.At(root.At, "the problem has neither variables nor a model").
			WithFix("add variables: with a count or a list of names, or model: to fit the sites' rows")
	}
	if p.ModelIsConstraint && p.Model == nil {
		l.At(root.Get("constraint").At, "the constraint is the model, and there is none").WithFix("add model:, or another constraint")
	}
	mayHaveRows := len(p.Sites) == 0 || p.Membership.LateJoin
	for _, site := range p.Sites {
		mayHaveRows = mayHaveRows || site.Remote() || site.Data != ""
		if site.Data != "" && p.Model == nil {
			l.At(site.Origin, "site %s has data, and the problem has no model to read it", site.Name).
				WithFix("add model: with a loss and a target")
		}
	}
	if p.Model != nil && !mayHaveRows {
		l.At(p.Model.Origin, "the model has no rows, because no site has data").WithFix("give a site data: FILE")
	}
	if listed := len(p.Sites); listed > 0 && p.Membership.MinSites > listed && !p.Membership.LateJoin {
		l.At(root.Get("membership").Get("min_sites").At, "min_sites is %d, and only %d sites are listed", p.Membership.MinSites, listed).
			WithFix("lower it, or leave out sites: to take any workers")
	}
}

func (l *loader) variables(node *yamltree.Node) objective.Variables {
	if node.Kind() == yamltree.List {
		l.checkDistinctBy(node, "variable", strings.TrimSpace)
		return objective.Variables{Count: len(node.Items()), Names: node.Texts()}
	}
	shape := node.Get("shape")
	if shape == nil {
		return objective.Variables{Count: node.Int(0)}
	}
	image, count := objective.Variables{}, 1.0
	for _, side := range shape.Items() {
		image.Shape = append(image.Shape, side.Int(1))
		count *= float64(side.Int(1))
	}
	switch sides := image.Shape; {
	case len(sides) > 3 || len(sides) == 3 && sides[2] != 3:
		l.At(shape.At, "shape must be [h, w] or [h, w, 3]").WithFix("give the height and the width, then 3 for colour")
	case count > MaxVariables:
		l.At(shape.At, "the image has %.0f variables, and the limit is %d", count, MaxVariables).WithFix("use a smaller image")
	default:
		image.Count = int(count)
	}
	return image
}

// checkDistinct reports the names of a list that would match the same column.
func (l *loader) checkDistinct(list *yamltree.Node, noun string) {
	l.checkDistinctBy(list, noun, dataset.NameKey)
}

func (l *loader) checkDistinctBy(list *yamltree.Node, noun string, identity func(string) string) {
	seen := map[string]bool{}
	for _, item := range list.Items() {
		key := identity(item.Text())
		if seen[key] && key != "" {
			l.At(item.At, "the %s %q is listed twice", noun, item.Text()).WithFix("remove or rename one")
		}
		seen[key] = true
	}
}

func membership(node *yamltree.Node) Membership {
	return Membership{
		MinSites:       node.Get("min_sites").Int(0),
		LateJoin:       node.Get("late_join").Bool(false),
		ContinueOnLoss: node.Get("on_loss").Text() == "continue",
		Wait:           node.Get("wait").Duration(DefaultWait),
	}
}

func (l *loader) settings(node *yamltree.Node) driver.Settings {
	schedule := func(key string) driver.Expression {
		given := node.Get(key)
		if scheduleForm.Accepts(given) { // the method would tell only once all the sites are there
			if _, err := cyclic.ParseExpression(given.Text()); err != nil {
				l.At(given.At, "%s %q: %v", key, given.Text(), err).WithFix("write it like 1/k or 0.9*k/Lg")
			}
		}
		return driver.Expression{Text: given.Text(), Origin: origin(given)}
	}
	return driver.Settings{
		Name: cmp.Or(node.Text(), node.Get("name").Text(), "auto"), Origin: origin(node),
		Step: schedule("step"), Penalty: schedule("penalty"),
		Inertia: schedule("inertia"), Relaxation: schedule("relaxation"),
		PrimalStep: schedule("primal_step"), DualStep: schedule("dual_step"),
	}
}

func (l *loader) stop(node *yamltree.Node) driver.Stop {
	for _, key := range []string{"rule", "tolerance", "max_cycles"} {
		if other := node.Get(key); other != nil && node.Get("cycles") != nil {
			l.At(other.At, "%s contradicts cycles, which runs exactly that many with no rule", key).
				WithFix("remove %s, or use max_cycles in place of cycles", key)
		}
	}
	return driver.Stop{
		Cycles:    node.Get("cycles").Int(0),
		MaxCycles: node.Get("max_cycles").Int(0),
		MaxTime:   node.Get("max_time").Duration(0),
		Rule:      driver.Rule(node.Get("rule").Text()),
		Tolerance: node.Get("tolerance").Float(0),
		Origin:    origin(node),
	}
}

func origin(node *yamltree.Node) usererr.Position {
	if node == nil {
		return usererr.Position{}
	}
	return node.At
}
