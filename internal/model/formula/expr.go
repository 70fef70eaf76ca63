package formula

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
)

type kind uint8

const (
	column kind = iota
	number
	label
	dot
	operator
	call
)

// Expr gives a number for each row. True is 1 and false is 0.
type Expr struct {
	kind kind
	// name is the column, the label, the operator or the function.
	name  string
	value float64
	args  []*Expr
	// source is nil for a column that no text names.
	source *source
	at     int
	tokens []token
}

// ParseExpr reads the expression under a model's key, such as weights.
func ParseExpr(key, text string) (*Expr, error) {
	e, err := parse(key, text)
	if err != nil {
		return nil, err
	}
	return e, e.check()
}

// Named returns the expression that is one column.
func Named(name string) *Expr { return &Expr{kind: column, name: name} }

// Column returns the column's name if the expression is nothing more, and else "".
func (e *Expr) Column() string {
	if bare := e.Bare(); bare.kind == column {
		return bare.name
	}
	return ""
}

// String returns the expression as it was written, without spaces.
func (e *Expr) String() string {
	if e.kind == column {
		return e.name
	}
	var text strings.Builder
	for _, t := range e.tokens {
		text.WriteString(string(e.source.text[t.from:t.to]))
	}
	return text.String()
}

// Use is one mention of a column.
type Use struct {
	Column string
	// Label, unless nil, is the quoted label that it is compared with, so that it is not read as numbers.
	Label *string
}

// Uses lists the mentions of columns, in order.
func (e *Expr) Uses() []Use {
	if name, text, ok := e.labelTest(); ok {
		return []Use{{name, &text}}
	}
	if e.kind == column {
		return []Use{{Column: e.name}}
	}
	var uses []Use
	for _, arg := range e.args {
		uses = append(uses, arg.Uses()...)
	}
	return uses
}

// IsCondition reports whether the expression is true or false by its form.
func (e *Expr) IsCondition() bool {
	bare := e.Bare()
	if bare.isCall("I") {
		return bare.args[0].IsCondition()
	}
	return bare.kind == operator && precedence[bare.name] <= comparisonLevel
}

// Conditions returns the largest conditions that the expression does arithmetic with.
func (e *Expr) Conditions() []*Expr {
	if e.IsCondition() {
		return nil
	}
	var found []*Expr
	for _, arg := range e.args {
		if arg.IsCondition() {
			found = append(found, arg)
		}
		found = append(found, arg.Conditions()...)
	}
	return found
}

func (e *Expr) isCall(name string) bool { return e.kind == call && e.name == name }

// Bare returns the expression without the parentheses round it.
func (e *Expr) Bare() *Expr {
	for e.isCall("(") {
		e = e.args[0]
	}
	return e
}

// labelTest takes apart a comparison such as ward == "cardiac".
func (e *Expr) labelTest() (name, text string, ok bool) {
	if e.kind != operator || e.name != "==" && e.name != "!=" {
		return "", "", false
	}
	left, right := e.args[0].Bare(), e.args[1].Bare()
	if left.kind == label {
		left, right = right, left
	}
	return left.name, right.name, left.kind == column && right.kind == label
}

// key is equal for two spellings of one expression.
func (e *Expr) key() string {
	switch e.kind {
	case column:
		return "`" + strconv.Quote(dataset.NameKey(e.name))
	case number:
		return strconv.FormatFloat(e.value, 'g', -1, 64)
	case label:
		return strconv.Quote(e.name)
	}
	keys := make([]string, len(e.args))
	for i, arg := range e.args {
		keys[i] = arg.key()
	}
	return e.name + "(" + strings.Join(keys, ",") + ")"
}

func (e *Expr) fault(format string, args ...any) *usererr.Error {
	if e.source == nil {
		return usererr.New(format, args...)
	}
	return e.source.fault(e.at, format, args...)
}

func (e *Expr) size() int {
	size := 1
	for _, arg := range e.args {
		size += arg.size()
	}
	return size
}

// check refuses whatever has no meaning as an expression.
func (e *Expr) check() error {
	if size := e.size(); size > MaxSize {
		return e.source.fault(e.tokens[0].from, "the expression has %d parts, and the limit is %d", size, MaxSize).WithFix("write it more simply")
	}
	return e.checkParts()
}

func (e *Expr) checkParts() error {
	if _, _, ok := e.labelTest(); ok {
		return nil
	}
	switch {
	case e.kind == label:
		return e.fault("a quoted label can only be compared with a column, by == or !=").
			WithFix(`write it as in ward == "cardiac"; round a column's name, use backticks`)
	case e.kind == dot:
		return e.fault("a dot stands for columns only among a formula's terms").WithFix("name the column")
	case e.kind == operator && e.name == "%in%":
		return e.fault("an expression has no %%in%%").WithFix(`join comparisons with |, as in ward == "a" | ward == "b"`)
	case e.kind == operator && len(e.args) == 2 && ofTwo[e.name] == nil:
		return e.fault("%s has no meaning in an expression", e.name).WithFix("use + - * / ^, comparisons, & | and !")
	case e.kind == call:
		if err := e.checkCall(); err != nil {
			return err
		}
	}
	for _, arg := range e.args {
		if err := arg.checkParts(); err != nil {
			return err
		}
	}
	return nil
}

// advice is for R's functions that an expression lacks.
var advice = map[string]string{
	"factor": "make it a term of its own", "offset": "make it a term of its own",
	"site": "make it a term of its own", "strata": "make it a term of its own",
	"Surv": "put it alone before the ~", "cbind": "put it alone before the ~",
	"as.factor": "write factor", "C": "write factor", "relevel": "list the levels under categories, the reference first",
	"poly": "write the powers out, as in age + I(age^2)", "scale": "set standardize: true, or write it out, as in I((age - 50) / 10)",
	"cluster": "name the column under the model's key cluster", "is.na": "set missing: drop to leave such rows out",
	"ifelse": "multiply by the condition, as in I((age > 65) * dose)", "cut": "use conditions, as in I(age >= 40) + I(age >= 65)",
	"min": "write pmin", "max": "write pmax", "ln": "write log",
	"ns": splineAdvice, "bs": splineAdvice, "s": splineAdvice, "rcs": splineAdvice,
}

const splineAdvice = "write a spline with its knots, as in age + pmax(age - 50, 0)"

func (e *Expr) checkCall() error {
	switch {
	case ofOne[e.name] != nil:
		return e.takes(1, 1, e.name+"(x)")
	case ofTwo[e.name] != nil:
		return e.takes(2, MaxSize, e.name+"(x, 0)")
	case advice[e.name] != "":
		return e.fault("%s() cannot be used here", e.name).WithFix("%s", advice[e.name])
	}
	known := slices.DeleteFunc(slices.Concat(slices.Sorted(maps.Keys(ofOne)), slices.Sorted(maps.Keys(ofTwo))),
		func(name string) bool { return !continuesName(rune(name[0])) })
	return e.fault("there is no function %.40q", e.name).WithFix("use one of %s", strings.Join(known, ", "))
}

func (e *Expr) takes(least, most int, example string) error {
	if len(e.args) < least || len(e.args) > most {
		return e.fault("%s() has the wrong number of arguments", e.name).WithFix("write it as in %s", example)
	}
	return nil
}
