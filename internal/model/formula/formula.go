package formula

// Shape is the form of what stands before the ~.
type Shape uint8

// The shapes of a response.
const (
	// Single is one column or expression.
	Single Shape = iota
	// Grouped is cbind(successes, failures).
	Grouped
	// Survival is Surv(time, event), or Surv(time) if no time is censored.
	Survival
)

// Formula is a response and its terms, which [Formula.Expand] lists once the columns for a dot are known.
type Formula struct {
	Shape Shape
	// Left is what stands before the ~, without spaces.
	Left string
	// Response has the one expression, or the arguments of cbind or Surv.
	Response []*Expr
	// HasDot reports that a dot stands for the other columns.
	HasDot bool
	right  *Expr
}

// Parse reads a formula, and finds all the faults that do not depend on a dot's columns.
func Parse(text string) (*Formula, error) {
	tree, err := parse("formula", text)
	if err != nil {
		return nil, err
	}
	if tree.kind != operator || tree.name != "~" {
		return nil, tree.source.fault(0, "there is no ~").WithFix("write it as in outcome ~ age + dose")
	}
	f := &Formula{Left: tree.args[0].String(), right: tree.args[1]}
	if err := f.readResponse(tree.args[0].Bare()); err != nil {
		return nil, err
	}
	x := newExpansion(nil)
	if _, err := x.expand(f); err != nil {
		return nil, err
	}
	f.HasDot = x.sawDot
	return f, nil
}

// List returns the formula target ~ ., for a model that lists its columns.
func List(target string) *Formula {
	return &Formula{Left: target, Response: []*Expr{Named(target)}, HasDot: true, right: &Expr{kind: dot}}
}

func (f *Formula) readResponse(left *Expr) error {
	var err error
	switch {
	case left.kind == operator && left.name == "~":
		return left.fault("there is more than one ~").WithFix("keep one, and join terms with +")
	case left.isCall("cbind"):
		f.Shape, f.Response, err = Grouped, left.args, left.takes(2, 2, "cbind(successes, failures)")
	case left.isCall("Surv"):
		f.Shape, f.Response, err = Survival, left.args, left.takes(1, 2, "Surv(time, event); follow-up starts at 0 for every row")
	case left.isCall("factor") && len(left.args) == 1:
		f.Response = left.args // the loss says whether the response is a category
	default:
		f.Response = []*Expr{left}
	}
	for _, e := range f.Response {
		if err == nil {
			err = e.check()
		}
	}
	return err
}

// Role says how a variable is read.
type Role uint8

// The roles of a variable.
const (
	// Plain is a column, whose cells say whether it holds numbers or is a category.
	Plain Role = iota
	// Computed is an expression.
	Computed
	// Factor is a column or an expression within factor().
	Factor
	// Site is site().
	Site
	offset
	strata
)

// Variable is one part of a term.
type Variable struct {
	Role Role
	// Name begins the names of the coefficients.
	Name string
	// Expr is nil for [Site].
	Expr *Expr
}

// Terms is the right side of a formula, expanded.
type Terms struct {
	// Variables are those that some term uses, in their order of first appearance.
	Variables []Variable
	// List has the main effects, then the interactions of two, and so on.
	List            []Term
	Intercept       bool
	Offsets, Strata []*Expr
	// Removed are the columns that the formula names only to take them out.
	Removed []string
}

// Term is a product of variables.
type Term []Part

// Part is a variable within a term.
type Part struct {
	Variable int
	// Full reports that a category has a column for its reference level too, because
	// no earlier term stands for that level. A model with no intercept has one more such part.
	Full bool
}

// Expand returns the terms, with the given columns in place of a dot.
func (f *Formula) Expand(others []string) (*Terms, error) { return newExpansion(others).expand(f) }
