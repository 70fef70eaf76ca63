package cyclic

import (
	"errors"
	"fmt"
	"math"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// Expression is a schedule written in k, Lg and L, with + - * / ^ and sqrt, log, min and max.
type Expression struct {
	value         formula
	usesL, usesLg bool
}

// formula is a compiled expression. Closures, unlike expr's machine, box no numbers.
type formula func(k, l, lg float64) float64

// ParseExpression compiles text, such as "0.9*k/Lg". All arithmetic is in floating point.
func ParseExpression(text string) (*Expression, error) {
	tree, err := parser.Parse(text)
	if err != nil {
		if syntax, ok := errors.AsType[*file.Error](err); ok {
			return nil, fmt.Errorf("%s at character %d", syntax.Message, syntax.Column+1)
		}
		return nil, err
	}
	e := new(Expression)
	if e.value, err = e.compile(tree.Node); err != nil {
		return nil, err
	}
	return e, nil
}

// UsesL reports whether the expression names L, the Lipschitz constant of the smooth terms.
func (e *Expression) UsesL() bool { return e.usesL }

// UsesLg reports whether the expression names Lg, the Lipschitz constant of ∇g.
func (e *Expression) UsesLg() bool { return e.usesLg }

// Schedule returns the expression with L and Lg fixed. Evaluating it does not allocate.
func (e *Expression) Schedule(l, lg float64) Schedule {
	return func(k int) float64 { return e.value(float64(k), l, lg) }
}

var (
	operators = map[string]func(a, b float64) float64{
		"+":  func(a, b float64) float64 { return a + b },
		"-":  func(a, b float64) float64 { return a - b },
		"*":  func(a, b float64) float64 { return a * b },
		"/":  func(a, b float64) float64 { return a / b },
		"^":  math.Pow,
		"**": math.Pow,
	}
	functions = map[string]func(float64) float64{"sqrt": math.Sqrt, "log": math.Log}
	extremes  = map[string]func(a, b float64) float64{"min": math.Min, "max": math.Max}
)

func (e *Expression) compile(node ast.Node) (formula, error) {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return number(float64(n.Value)), nil
	case *ast.FloatNode:
		return number(n.Value), nil
	case *ast.IdentifierNode:
		return e.variable(n.Value)
	case *ast.UnaryNode:
		if sign, ok := operators[n.Operator]; ok {
			return e.fold(sign, &ast.IntegerNode{}, n.Node)
		}
	case *ast.BinaryNode:
		if operator, ok := operators[n.Operator]; ok {
			return e.fold(operator, n.Left, n.Right)
		}
	case *ast.BuiltinNode:
		return e.call(n.Name, n.Arguments)
	case *ast.CallNode:
		return e.call(n.Callee.String(), n.Arguments)
	}
	return nil, fmt.Errorf("%q is not arithmetic with + - * / ^", node.String())
}

func number(value float64) formula {
	return func(_, _, _ float64) float64 { return value }
}

func (e *Expression) variable(name string) (formula, error) {
	switch name {
	case "k":
		return func(k, _, _ float64) float64 { return k }, nil
	case "L":
		e.usesL = true
		return func(_, l, _ float64) float64 { return l }, nil
	case "Lg":
		e.usesLg = true
		return func(_, _, lg float64) float64 { return lg }, nil
	}
	return nil, fmt.Errorf("unknown name %q: the names are k, L and Lg", name)
}

func (e *Expression) call(name string, arguments []ast.Node) (formula, error) {
	if extreme, ok := extremes[name]; ok {
		if len(arguments) < 2 {
			return nil, fmt.Errorf("%s takes two or more arguments", name)
		}
		return e.fold(extreme, arguments...)
	}
	function, ok := functions[name]
	if !ok {
		return nil, fmt.Errorf("unknown function %q: the functions are sqrt, log, min and max", name)
	}
	if len(arguments) != 1 {
		return nil, fmt.Errorf("%s takes one argument", name)
	}
	argument, err := e.compile(arguments[0])
	if err != nil {
		return nil, err
	}
	return func(k, l, lg float64) float64 { return function(argument(k, l, lg)) }, nil
}

// fold combines the operands from the left.
func (e *Expression) fold(combine func(a, b float64) float64, operands ...ast.Node) (formula, error) {
	last := len(operands) - 1
	right, err := e.compile(operands[last])
	if err != nil || last == 0 {
		return right, err
	}
	left, err := e.fold(combine, operands[:last]...)
	if err != nil {
		return nil, err
	}
	return func(k, l, lg float64) float64 { return combine(left(k, l, lg), right(k, l, lg)) }, nil
}
