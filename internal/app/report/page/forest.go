package page

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// The drawing's margins, in percent, leave room for a dot and for a tick's label.
const forestFrom, forestTo = 6, 94

// span is what a row's drawing covers, with no effect at 0.
type span struct {
	from, to, at float64
	drawn        bool
}

// spanOf leaves out a ratio's intercept, which is no ratio. Other intervals are in the columns' various
// units, so only standard errors give them a common scale.
func spanOf(r *result.Result, c result.Coefficient) span {
	value := float64(c.Value)
	switch {
	case r.Ratio != "":
		return span{float64(c.Low), float64(c.High), value, c.Value.Known() && c.Low.Known() && !c.IsIntercept()}
	case r.StandardErrors != nil:
		return span{float64(c.Low / c.StandardError), float64(c.High / c.StandardError), float64(c.Z), c.Z.Known() && c.Low.Known() && !c.IsIntercept()}
	}
	return span{min(value, 0), max(value, 0), value, c.Value.Known() && !c.IsIntercept()}
}

func (a *answer) addForest(r *result.Result, shown []int) {
	spans := make([]span, len(shown))
	low, high := 0.0, 0.0
	for k, j := range shown {
		if spans[k] = spanOf(r, r.Coefficient(j)); spans[k].drawn {
			low, high = min(low, spans[k].from), max(high, spans[k].to)
		}
	}
	if low == high {
		low, high = -1, 1
	}
	scale := &axis{low: low, high: high, from: forestFrom, to: forestTo}
	a.Null, _ = scale.place(0)
	for k, j := range shown {
		a.Rows = append(a.Rows, newCoefficient(r, r.Coefficient(j), spans[k], scale))
	}
	switch {
	case r.Ratio != "":
		a.Ticks = ratioTicks(scale)
		a.Note += " Each " + r.Ratio + " is for one unit of its variable, and is grey if its interval includes 1. The intercept's is the baseline."
	case a.HasErrors:
		a.Note += " Each interval is drawn in units of its own standard error, and is grey if it includes 0."
	}
}

// ratioTicks labels a scale of logarithms with round ratios, outward from 1, as far apart as their labels need.
func ratioTicks(scale *axis) []tick {
	const leastGap = 14
	null, _ := scale.place(0)
	ticks := []tick{{null, "1"}}
	above := []float64{1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100, 1e3, 1e4, 1e6, 1e9}
	below := []float64{0.99, 0.98, 0.95, 0.9, 0.8, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 1e-3, 1e-4, 1e-6, 1e-9}
	for _, ratios := range [][]float64{above, below} {
		last := null
		for _, ratio := range ratios {
			at, _ := scale.place(math.Log(ratio))
			if math.Abs(at-last) >= leastGap && forestFrom <= at && at <= forestTo {
				ticks, last = append(ticks, tick{at, significant(result.Number(ratio), 4)}), at
			}
		}
	}
	return ticks
}

func newCoefficient(r *result.Result, c result.Coefficient, s span, scale *axis) coefficient {
	row := coefficient{
		Name: c.Name, Value: significant(c.Value, 6), Average: significant(c.Average, 6),
		Error: significant(c.StandardError, 3), Z: significant(c.Z, 3), P: significant(c.P, 2), Interval: "–",
		Drawn: s.drawn, Faint: c.Value == 0 || c.Low < 0 && c.High > 0,
	}
	if c.P < 1e-15 {
		row.P = "<1e−15"
	}
	if r.Ratio != "" {
		c = c.AsRatio()
	}
	if c.Low.Known() {
		row.Value, row.Interval = significant(c.Value, 4), significant(c.Low, 4)+" to "+significant(c.High, 4)
	} else if r.Ratio != "" {
		row.Value = "–"
	}
	to, _ := scale.place(s.to)
	row.From, _ = scale.place(s.from)
	row.At, _ = scale.place(s.at)
	row.Width = coordinate(to - row.From)
	return row
}
