package page

import (
	"cmp"
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

//go:embed path.html
var pathLayout string

// mostCurves bounds the curves of a path's chart. Those that grow largest are drawn.
const mostCurves = 200

// namedClasses are the colours of the largest coefficients. The others are grey.
var namedClasses = []string{"first", "second", "third", "fourth"}

// pathChart is curves against λ, which falls from left to right.
type pathChart struct {
	chart
	// Band is the outline of one standard error about the first curve.
	Band  string
	Marks []mark
	Note  string
}

// mark is a choice of λ. Its label stands on the side away from the other's.
type mark struct {
	At          float64
	Label, Side string
}

func pathChartsOf(r *result.Result) (charts []pathChart) {
	if r == nil || r.Path == nil || len(r.Path.Lambda) < 2 {
		return nil
	}
	for _, c := range []pathChart{coefficientPaths(r), validationCurve(r.Path)} {
		if c.Curves != nil {
			charts = append(charts, c)
		}
	}
	return charts
}

func newPathChart(title string, p *result.Path, values []float64) pathChart {
	c := pathChart{chart: chart{Title: title, X: lambdaAxis(p.Lambda), Y: linearAxis(values, 0, plotBottom, plotTop+12)}}
	add := func(lambda float64, label, side string) {
		if at, ok := c.X.place(lambda); ok {
			c.Marks = append(c.Marks, mark{at, label, side})
		}
	}
	add(p.OneSE, "one_se", "end")
	add(p.Min, "min", "start")
	return c
}

// lambdaAxis spans exactly the path. It has a tick at the powers of ten, or at its ends if it holds fewer than two.
func lambdaAxis(lambdas []float64) *axis {
	first, last := lambdas[0], lambdas[len(lambdas)-1]
	a := &axis{low: math.Log10(last), high: math.Log10(first), log: true, from: plotRight, to: plotLeft}
	for power := math.Ceil(a.low); power <= a.high; power += math.Ceil((a.high - a.low) / mostTicks) {
		a.addTick(math.Pow10(int(power)), 4)
	}
	if len(a.Ticks) < 2 {
		a.Ticks = nil
		a.addTick(first, 3)
		a.addTick(last, 3)
	}
	return a
}

// line joins the values that are known.
func (c *pathChart) line(lambdas, values []float64) string {
	var path strings.Builder
	command := 'M'
	for l, lambda := range lambdas {
		x, xFits := c.X.place(lambda)
		if y, yFits := c.Y.place(values[l]); xFits && yFits {
			fmt.Fprintf(&path, "%c%g %g", command, x, y)
			command = 'L'
		}
	}
	return path.String()
}

func coefficientPaths(r *result.Result) pathChart {
	type coefficient struct {
		name    string
		values  []float64
		largest float64
	}
	var moving []coefficient
	for j, name := range r.Names {
		if (result.Coefficient{Name: name}).IsIntercept() || !slices.ContainsFunc(r.Path.X, func(x result.Vector) bool { return x[j] != 0 }) {
			continue
		}
		c := coefficient{name: name}
		for _, x := range r.Path.X {
			c.values, c.largest = append(c.values, x[j]), max(c.largest, math.Abs(x[j]))
		}
		moving = append(moving, c)
	}
	slices.SortStableFunc(moving, func(a, b coefficient) int { return cmp.Compare(b.largest, a.largest) })
	drawn, values := moving[:min(len(moving), mostCurves)], []float64{0}
	for _, c := range drawn {
		values = append(values, slices.Min(c.values), slices.Max(c.values))
	}
	chart := newPathChart("Coefficients by λ", r.Path, values)
	for k, c := range drawn {
		line := curve{Label: c.name, Path: chart.line(r.Path.Lambda, c.values)}
		if k < len(namedClasses) {
			line.Class = namedClasses[k]
		}
		chart.Curves = append(chart.Curves, line)
	}
	chart.Note = "In the columns' own units. The table above is the fit at λ = " + significant(result.Number(r.Path.Chosen), 4) + "."
	if len(drawn) < len(moving) {
		chart.Note += fmt.Sprintf(" The largest %d of the %d that leave 0 are drawn.", len(drawn), len(moving))
	}
	return chart
}

func validationCurve(p *result.Path) pathChart {
	var lambdas, low, high []float64
	for l, mean := range p.Mean {
		if result.Number(mean + p.SE[l]).Known() {
			lambdas, low, high = append(lambdas, p.Lambda[l]), append(low, mean-p.SE[l]), append(high, mean+p.SE[l])
		}
	}
	if lambdas == nil {
		return pathChart{}
	}
	c := newPathChart("Held-out loss", p, slices.Concat(low, high))
	c.Curves = []curve{{Label: result.Plural(p.Folds, "fold") + ", ± standard error", Class: "first", Path: c.line(p.Lambda, p.Mean)}}
	back := slices.Clone(lambdas)
	slices.Reverse(back)
	slices.Reverse(low)
	c.Band = c.line(slices.Concat(lambdas, back), slices.Concat(high, low)) + "Z"
	if p.Min > 0 {
		describe := func(lambda float64) string {
			return fmt.Sprintf("λ = %s, with %d nonzero", significant(result.Number(lambda), 4), p.Nonzero[p.Nearest(lambda)])
		}
		c.Note = "min is " + describe(p.Min) + "; one_se is " + describe(p.OneSE) + "."
	}
	return c
}
