package formula

import "slices"

// variableOf reads what stands between a formula's own operators.
func variableOf(e *Expr) (Variable, error) {
	switch {
	case e.kind == column:
		return Variable{Plain, e.name, e}, nil
	case e.isCall("site"):
		return Variable{Site, "site", nil}, e.takes(0, 0, "site()")
	case e.isCall("factor"):
		return wrapped(Factor, e, 1)
	case e.isCall("offset"):
		return wrapped(offset, e, 1)
	case e.isCall("strata"):
		return wrapped(strata, e, MaxSize)
	case e.kind == operator && e.name == "|":
		return Variable{}, e.fault("there are no random effects").
			WithFix("use site() for an effect of each site, cluster for grouped rows, or I(a | b) for a condition")
	case e.kind == operator && slices.ContainsFunc(e.args, func(arg *Expr) bool { return arg.kind == operator && len(arg.args) == 2 && arg.name == "+" }):
		// R would compare the sum of the terms.
		return Variable{}, e.fault("it is not clear where this condition begins and ends").WithFix("put it within I(), as in I(age > 65)")
	}
	return Variable{Computed, e.String(), e}, e.check()
}

// wrapped reads a call that gives its arguments a role.
func wrapped(role Role, e *Expr, most int) (Variable, error) {
	if err := e.takes(1, most, e.name+"(x)"); err != nil {
		return Variable{}, err
	}
	for _, arg := range e.args {
		if err := arg.check(); err != nil {
			return Variable{}, err
		}
	}
	inner := e.args[0].Bare()
	return Variable{role, inner.String(), inner}, nil
}

func (x *expansion) expand(f *Formula) (*Terms, error) {
	products, err := x.products(f.right)
	if err != nil {
		return nil, err
	}
	products = distinct(products)
	if len(products) > MaxVariables {
		return nil, tooManyTerms(f.right)
	}
	slices.SortStableFunc(products, func(a, b product) int { return len(a) - len(b) })
	terms := &Terms{Intercept: x.intercept}
	if products, err = x.takeSpecials(terms, products); err != nil {
		return nil, err
	}
	if index, found := x.indices[f.Response[0].key()]; found && f.Shape == Single &&
		slices.ContainsFunc(products, func(p product) bool { return slices.Equal(p, product{index}) }) {
		return nil, x.mentions[index].fault("the response is also a term").WithFix("remove it from the right of the ~")
	}
	return terms, x.code(terms, products, f.right)
}

// takeSpecials moves the offsets and strata to terms, and returns the other products.
func (x *expansion) takeSpecials(terms *Terms, products []product) ([]product, error) {
	var rest []product
	for _, p := range products {
		at := slices.IndexFunc(p, func(index int) bool { return x.variables[index].Role >= offset })
		if at < 0 {
			rest = append(rest, p)
			continue
		}
		switch special := x.mentions[p[at]]; {
		case len(p) > 1 && x.variables[p[at]].Role == strata:
			return nil, special.fault("strata() cannot be part of an interaction").
				WithFix("for an effect in each stratum, write as in dose + dose:factor(%s) + %s", special.args[0], special)
		case len(p) > 1:
			return nil, special.fault("%s() cannot be part of an interaction", special.name).WithFix("add it on its own, with +")
		case x.variables[p[at]].Role == offset:
			terms.Offsets = append(terms.Offsets, special.args...)
		default:
			terms.Strata = append(terms.Strata, special.args...)
		}
	}
	return rest, nil
}

// code fills in the terms' variables and parts. By R's rule, a category drops its reference level
// if the term without it is empty or lies within an earlier term.
func (x *expansion) code(terms *Terms, products []product, whole *Expr) error {
	holders := make([][]product, len(x.variables))
	for _, p := range products {
		term := make(Term, len(p))
		for i, index := range p {
			rest := slices.Delete(slices.Clone(p), i, i+1)
			covered, tried := isCovered(rest, holders)
			if err := x.spend(whole, len(p)+tried); err != nil {
				return err
			}
			term[i] = Part{index, !covered}
		}
		terms.List = append(terms.List, term)
		for _, index := range p {
			holders[index] = append(holders[index], p)
		}
	}
	places := make([]int, len(x.variables))
	for index, variable := range x.variables {
		places[index] = len(terms.Variables)
		if holders[index] != nil {
			terms.Variables = append(terms.Variables, variable)
		} else if variable.Role == Plain {
			terms.Removed = append(terms.Removed, variable.Name)
		}
	}
	for _, term := range terms.List {
		for i := range term {
			term[i].Variable = places[term[i].Variable]
		}
	}
	return nil
}

// isCovered reports whether rest is empty or within a product, given those that hold each variable.
func isCovered(rest product, holders [][]product) (covered bool, tried int) {
	if len(rest) == 0 {
		return true, 0
	}
	rarest := slices.MinFunc(rest, func(a, b int) int { return len(holders[a]) - len(holders[b]) })
	covered = slices.ContainsFunc(holders[rarest], func(earlier product) bool {
		tried++
		return !slices.ContainsFunc(rest, func(index int) bool { return !slices.Contains(earlier, index) })
	})
	return covered, tried
}
