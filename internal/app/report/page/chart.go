package page

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// The plot's edges within its view box of 440 × 220.
const plotLeft, plotRight, plotTop, plotBottom = 62, 422, 10, 180

// chart is measures against cycles.
type chart struct {
	Title  string
	X, Y   *axis
	Curves []curve
}

type curve struct {
	Label, Class, Path string
	Dots               []point
}

type point struct{ X, Y float64 }

type measure struct {
	label, class string
	of           func(result.Progress) float64
}

func chartsOf(history []result.Progress) []chart {
	if len(history) > 0 && history[0].Fits.All > 0 {
		return nil // a path's cycles belong to many fits
	}
	charts := []chart{
		newChart("Objective", history, false, measure{"objective", "first", func(p result.Progress) float64 { return p.Objective }}),
		newChart("Convergence", history, true,
			measure{"residual", "first", func(p result.Progress) float64 { return p.Residual }},
			measure{"step", "second", func(p result.Progress) float64 { return p.Step }},
			measure{"constraint residual", "third", func(p result.Progress) float64 { return p.ConstraintResidual }},
			measure{"constraint value", "fourth", func(p result.Progress) float64 { return p.ConstraintValue }}),
	}
	return slices.DeleteFunc(charts, func(c chart) bool { return c.Curves == nil })
}

// newChart takes a logarithmic scale if asked to, or if the values span more than three powers of ten.
func newChart(title string, history []result.Progress, log bool, measures ...measure) chart {
	var cycles, values []float64
	for _, p := range history {
		cycles = append(cycles, float64(p.Cycle))
		for _, m := range measures {
			if value := m.of(p); result.Number(value).Known() && (value > 0 || !log) {
				values = append(values, value)
			}
		}
	}
	if values == nil {
		return chart{}
	}
	c := chart{Title: title, X: linearAxis(append(cycles, 0), 1, plotLeft, plotRight)}
	if last := cycles[len(cycles)-1]; last > 200 {
		c.X = logAxis([]float64{max(1, cycles[0]), last}, plotLeft, plotRight)
	}
	if least := slices.Min(values); log || least > 0 && slices.Max(values) > 1000*least {
		c.Y = logAxis(values, plotBottom, plotTop)
	} else {
		c.Y = linearAxis(values, 0, plotBottom, plotTop)
	}
	for _, m := range measures {
		if drawn := c.draw(m, history); drawn.Path != "" {
			c.Curves = append(c.Curves, drawn)
		}
	}
	return c
}

// draw joins the cycles at which a measure is known, and marks them if they are few.
func (c *chart) draw(m measure, history []result.Progress) curve {
	const mostDots = 30
	var path strings.Builder
	var dots []point
	command := 'M'
	for _, p := range history {
		x, xFits := c.X.place(float64(p.Cycle))
		if y, yFits := c.Y.place(m.of(p)); xFits && yFits {
			fmt.Fprintf(&path, "%c%g %g", command, x, y)
			command, dots = 'L', append(dots, point{x, y})
		}
	}
	if len(dots) > mostDots {
		dots = dots[len(dots)-1:]
	}
	return curve{m.label, m.class, path.String(), dots}
}
