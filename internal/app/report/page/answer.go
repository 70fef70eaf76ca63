package page

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"html/template"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

const (
	mostCoefficients = 200
	mostPixelsAcross = 1024
)

// answer is x, as a table or as an image.
type answer struct {
	Title, Note           string
	Image                 template.URL
	Rows                  []coefficient
	HasAverage, HasErrors bool
	// Zero is where 0 lies in each row's drawing. All its positions are percentages.
	Zero float64
}

type coefficient struct {
	Name, Value, Average, Error, Z, P, Interval string
	// The drawing is a bar from 0, or an interval with a dot At the value. Faint ones are or include 0.
	From, Width, At float64
	Drawn, Faint    bool
}

func answerOf(r *result.Result) (*answer, error) {
	a := &answer{Title: "Answer", HasAverage: r.Average != nil, HasErrors: r.StandardErrors != nil}
	switch {
	case !r.Status.Succeeded():
		a.Title = "Best point so far: not a solution"
	case r.Model != nil:
		a.Title = "Coefficients"
	}
	if len(r.Shape) >= 2 {
		return a, a.addImage(r.X, r.Shape)
	}
	shown := a.choose(r.X)
	spans := make([]span, len(shown))
	low, high := 0.0, 0.0
	for k, j := range shown {
		if spans[k] = spanOf(r.Coefficient(j), a.HasErrors); spans[k].drawn {
			low, high = min(low, spans[k].from), max(high, spans[k].to)
		}
	}
	if low == high {
		low, high = -1, 1
	}
	scale := axis{low: low, high: high, from: 3, to: 97}
	a.Zero, _ = scale.place(0)
	for k, j := range shown {
		a.Rows = append(a.Rows, newCoefficient(r.Coefficient(j), spans[k], &scale))
	}
	if a.HasErrors {
		a.Note += " Each interval is drawn in units of its own standard error, and is grey if it includes 0."
	}
	return a, nil
}

// choose returns all variables, or if they are many the largest, in their order.
func (a *answer) choose(x []float64) []int {
	var shown []int
	for j, value := range x {
		if value != 0 || len(x) <= mostCoefficients {
			shown = append(shown, j)
		}
	}
	if len(x) <= mostCoefficients {
		return shown
	}
	a.Note = fmt.Sprintf("Of %s, the table leaves out the %d that are 0", result.Plural(len(x), "variable"), len(x)-len(shown))
	if len(shown) > mostCoefficients {
		slices.SortStableFunc(shown, func(i, j int) int { return cmp.Compare(math.Abs(x[j]), math.Abs(x[i])) })
		shown = shown[:mostCoefficients]
		slices.Sort(shown)
		a.Note += fmt.Sprintf(" and shows the %d largest", mostCoefficients)
	}
	a.Note += "; --out writes them all."
	return shown
}

// span is what a row's drawing covers.
type span struct {
	from, to, at float64
	drawn        bool
}

func spanOf(c result.Coefficient, interval bool) span {
	if interval { // the columns' units differ, so only standard errors give a common scale
		return span{float64(c.Low / c.StandardError), float64(c.High / c.StandardError), float64(c.Z), c.Z.Known()}
	}
	value := float64(c.Value)
	return span{min(value, 0), max(value, 0), value, c.Value.Known() && c.Name != dataset.InterceptName}
}

func newCoefficient(c result.Coefficient, s span, scale *axis) coefficient {
	row := coefficient{
		Name: c.Name, Value: significant(c.Value, 6), Average: significant(c.Average, 6),
		Error: significant(c.StandardError, 3), Z: significant(c.Z, 3), P: significant(c.P, 2), Interval: "–",
		Drawn: s.drawn, Faint: c.Value == 0 || c.Low < 0 && c.High > 0,
	}
	if c.P < 1e-15 {
		row.P = "<1e−15"
	}
	if c.Low.Known() {
		row.Interval = significant(c.Low, 4) + " to " + significant(c.High, 4)
	}
	to, _ := scale.place(s.to)
	row.From, _ = scale.place(s.from)
	row.At, _ = scale.place(s.at)
	row.Width = coordinate(to - row.From)
	return row
}

func (a *answer) addImage(x []float64, shape []int) error {
	a.Note = fmt.Sprintf("%d × %d pixels, with 0 as black and 1 as white.", shape[0], shape[1])
	if stride := (max(shape[0], shape[1]) + mostPixelsAcross - 1) / mostPixelsAcross; stride > 1 {
		x, shape = thinned(x, shape, stride)
		a.Note += " It is reduced here; --image writes it in full."
	}
	var encoded bytes.Buffer
	err := dataset.EncodeImage(&encoded, x, shape)
	a.Image = template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes()))
	return err
}

// thinned keeps one pixel in stride, both ways.
func thinned(x []float64, shape []int, stride int) ([]float64, []int) {
	depth := len(x) / (shape[0] * shape[1])
	var kept []float64
	for i := 0; i < shape[0]; i += stride {
		for j := 0; j < shape[1]; j += stride {
			kept = append(kept, x[(i*shape[1]+j)*depth:][:depth]...)
		}
	}
	return kept, append([]int{(shape[0] + stride - 1) / stride, (shape[1] + stride - 1) / stride}, shape[2:]...)
}
