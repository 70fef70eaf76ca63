package formula

import (
	"encoding/binary"
	"math"
	"slices"
)

// maxWork bounds the variables written while terms are multiplied out, most of which may be repeats.
const maxWork = 50 * MaxVariables

// product is a term as the ascending indices of its variables.
type product []int

func (p product) key() string {
	var key []byte
	for _, index := range p {
		key = binary.AppendUvarint(key, uint64(index))
	}
	return string(key)
}

func (p product) times(q product) product {
	both := slices.Concat(p, q)
	slices.Sort(both)
	return slices.Compact(both)
}

// expansion multiplies a formula out, keeping the order in which R does.
type expansion struct {
	others    []string
	variables []Variable
	// mentions has where each variable first stood, and indices finds it by its key.
	mentions []*Expr
	indices  map[string]int
	// removing is true on the right of a minus.
	removing, intercept, sawDot bool
	work                        int
}

func newExpansion(others []string) *expansion {
	return &expansion{others: others, indices: map[string]int{}, intercept: true}
}

// products returns the terms of e, possibly with repeats.
func (x *expansion) products(e *Expr) ([]product, error) {
	switch {
	case e.isCall("("):
		return x.products(e.args[0])
	case e.kind == number && (e.value == 0 || e.value == 1):
		x.intercept = (e.value == 1) != x.removing
		return nil, nil
	case e.kind == number:
		return nil, e.fault("the only numbers among terms are 0 and 1").WithFix("put arithmetic within I(), as in I(2 * dose)")
	case e.kind == dot:
		x.sawDot = true
		all := make([]product, len(x.others))
		for i, name := range x.others {
			all[i] = x.note(Named(name), Variable{Plain, name, Named(name)})
		}
		return all, x.spend(e, len(all))
	case e.kind == operator && precedence[e.name] >= sumLevel:
		return x.operate(e)
	}
	variable, err := variableOf(e)
	if err != nil {
		return nil, err
	}
	return []product{x.note(e, variable)}, nil
}

func (x *expansion) note(e *Expr, variable Variable) product {
	key := e.key()
	index, seen := x.indices[key]
	if !seen {
		index = len(x.variables)
		x.indices[key], x.variables, x.mentions = index, append(x.variables, variable), append(x.mentions, e)
	}
	return product{index}
}

func (x *expansion) operate(e *Expr) (left []product, err error) {
	if len(e.args) == 2 {
		if left, err = x.products(e.args[0]); err != nil {
			return nil, err
		}
	}
	last := e.args[len(e.args)-1]
	switch e.name {
	case "^":
		return x.power(e, distinct(left), last.Bare())
	case "-":
		x.removing = !x.removing
		defer func() { x.removing = !x.removing }()
	}
	right, err := x.products(last)
	if err != nil {
		return nil, err
	}
	if e.name == "+" {
		return append(left, right...), nil
	}
	if err := x.spend(e, len(left)); err != nil {
		return nil, err
	}
	switch e.name {
	case "-":
		return without(left, right), nil
	case ":":
		return x.cross(e, left, right)
	case "%in%":
		return x.cross(e, left, allOf(right))
	case "/":
		nested, err := x.cross(e, allOf(left), right)
		return append(left, nested...), err
	}
	crossed, err := x.cross(e, left, right)
	return slices.Concat(left, right, crossed), err
}

func (x *expansion) power(e *Expr, base []product, exponent *Expr) ([]product, error) {
	switch {
	case exponent.kind != number || exponent.value < 1 || exponent.value != math.Trunc(exponent.value):
		return nil, e.fault("among terms, ^ takes a whole number, the highest order of interaction").WithFix("put arithmetic within I(), as in I(dose^0.5)")
	case e.args[0].Bare().kind == column:
		// R quietly fits the column itself, which is never what was meant.
		return nil, e.fault("among terms, ^ makes interactions, and a single column has none").WithFix("write I(%s) for the power", e)
	}
	result := base
	for range int(min(exponent.value, float64(len(base)+1))) - 1 {
		var err error
		if result, err = x.cross(e, base, result); err != nil {
			return nil, err
		}
	}
	return result, nil
}

func (x *expansion) cross(e *Expr, left, right []product) ([]product, error) {
	var crossed []product
	for _, l := range left {
		for _, r := range right {
			if err := x.spend(e, len(l)+len(r)); err != nil {
				return nil, err
			}
			crossed = append(crossed, l.times(r))
		}
	}
	return distinct(crossed), nil
}

func (x *expansion) spend(e *Expr, work int) error {
	x.work += work
	if x.work > maxWork {
		return tooManyTerms(e)
	}
	return nil
}

func tooManyTerms(e *Expr) error {
	return e.fault("this makes too many terms; the limit is %d", MaxVariables).WithFix("use fewer columns, or interactions of a lower order")
}

// allOf returns the one product of all the variables in list.
func allOf(list []product) []product {
	if len(list) == 0 {
		return nil
	}
	return []product{slices.Concat(list...).times(nil)}
}

func distinct(list []product) []product {
	seen := make(map[string]bool, len(list))
	return slices.DeleteFunc(list, func(p product) bool {
		key := p.key()
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

func without(list, removed []product) []product {
	gone := map[string]bool{}
	for _, p := range removed {
		gone[p.key()] = true
	}
	return slices.DeleteFunc(list, func(p product) bool { return gone[p.key()] })
}
