package formula

import (
	"slices"
	"strconv"
	"strings"
)

// R's precedences, from the loosest.
const (
	tildeLevel = iota + 1
	orLevel
	andLevel
	notLevel
	comparisonLevel
	sumLevel
	productLevel
	inLevel
	colonLevel
	signLevel
	powerLevel
)

var precedence = map[string]int{
	"~": tildeLevel, "|": orLevel, "&": andLevel,
	"==": comparisonLevel, "!=": comparisonLevel, "<": comparisonLevel, "<=": comparisonLevel, ">": comparisonLevel, ">=": comparisonLevel,
	"+": sumLevel, "-": sumLevel, "*": productLevel, "/": productLevel, "%in%": inLevel, ":": colonLevel, "^": powerLevel,
}

// parser climbs precedences. As in R, a formula and an expression have one syntax and two meanings.
type parser struct {
	*source
	next, depth int
}

func parse(key, text string) (*Expr, error) {
	s, err := scan(key, text)
	if err != nil {
		return nil, err
	}
	p := parser{source: s}
	tree, err := p.above(0)
	if err == nil && p.peek().kind != endToken {
		err = p.unexpected()
	}
	return tree, err
}

func (p *parser) peek() token { return p.tokens[p.next] }

// node returns what was read from token first on, with its place at token head.
func (p *parser) node(kind kind, first, head int, args ...*Expr) *Expr {
	return &Expr{kind: kind, name: p.tokens[head].value, args: args, source: p.source, at: p.tokens[head].from, tokens: p.tokens[first:p.next]}
}

// above reads operands joined by operators that bind tighter than level.
func (p *parser) above(level int) (*Expr, error) {
	p.depth++
	if p.depth > MaxDepth {
		return nil, p.fault(p.peek().from, "this is nested more than %d deep", MaxDepth).WithFix("write it more simply")
	}
	defer func() { p.depth-- }()
	first := p.next
	left, err := p.operand()
	for err == nil && p.peek().kind == symbolToken && precedence[p.peek().value] > level {
		head, binds := p.next, precedence[p.peek().value]
		if binds == comparisonLevel && left.kind == operator && precedence[left.name] == comparisonLevel {
			return nil, p.fault(p.peek().from, "comparisons cannot be chained").WithFix("join them with &, as in 18 <= age & age < 65")
		}
		if binds == powerLevel {
			binds-- // it groups from the right
		}
		p.next++
		var right *Expr
		right, err = p.above(binds)
		left = p.node(operator, first, head, left, right)
	}
	return left, err
}

func (p *parser) operand() (*Expr, error) {
	first, t := p.next, p.peek()
	if t.kind == endToken || t.kind == symbolToken && !slices.Contains([]string{"+", "-", "!", "("}, t.value) {
		if t.is("~") && first == 0 {
			return nil, p.fault(t.from, "nothing stands before the ~").WithFix("put the column to explain there")
		}
		return nil, p.fault(t.from, "a column, a number or a ( should come here").WithFix("add it, or remove an operator")
	}
	p.next++
	switch {
	case t.is("("):
		return p.arguments(first)
	case t.kind == symbolToken:
		level := signLevel
		if t.is("!") {
			level = notLevel
		}
		inner, err := p.above(level)
		return p.node(operator, first, first, inner), err
	case t.kind == nameToken && p.peek().is("("):
		p.next++
		return p.arguments(first)
	}
	return p.leaf(first)
}

func (p *parser) leaf(first int) (*Expr, error) {
	t, e := p.tokens[first], p.node(column, first, first)
	switch {
	case t.kind == labelToken:
		e.kind = label
	case t.kind == numberToken:
		e.kind = number
		e.value, _ = strconv.ParseFloat(t.value, 64) // the scanner has tried it
	case t.kind == backtickToken:
		e.name = strings.TrimSpace(e.name)
		if e.name == "" {
			return nil, p.fault(t.from, "the backticks hold no name").WithFix("put a column's name between them")
		}
	case t.value == ".":
		e.kind = dot
	case t.value == "TRUE":
		e.kind, e.value = number, 1
	case t.value == "FALSE":
		e.kind = number
	}
	return e, nil
}

// arguments reads up to the parenthesis that closes a call. Plain parentheses are a call of "(".
func (p *parser) arguments(first int) (*Expr, error) {
	opening, plain := p.tokens[p.next-1], p.tokens[first].is("(")
	var args []*Expr
	for more := plain || !p.peek().is(")"); more; {
		arg, err := p.above(tildeLevel)
		if err != nil {
			return nil, err
		}
		args, more = append(args, arg), !plain && p.peek().is(",")
		if more {
			p.next++
		}
	}
	switch {
	case p.peek().kind == endToken:
		return nil, p.fault(opening.from, "this ( is never closed").WithFix("add the )")
	case !p.peek().is(")"):
		return nil, p.unexpected()
	}
	p.next++
	return p.node(call, first, first, args...), nil
}

func (p *parser) unexpected() error {
	switch t := p.peek(); {
	case t.is(")"):
		return p.fault(t.from, "this ) closes nothing").WithFix("remove it, or add its (")
	case t.is("="):
		return p.fault(t.from, "a single = has no meaning").WithFix("compare with ==, and give arguments in order, without names")
	case t.is(","), t.is("~"):
		return p.fault(t.from, "a %s cannot stand here", t.value).WithFix("join terms with +")
	default:
		return p.fault(t.from, "an operator should come here").WithFix("add one, or put backticks round a column's name that has spaces")
	}
}
