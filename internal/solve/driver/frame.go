package driver

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// significant is how many standard errors a column's mean must be from 0 to be an offset. The mean that
// one far-out cell makes is one standard error, and taking it off would cost all other cells their digits.
const significant = 2

// Frame returns the frame that takes the offsets of the model's columns into its intercept.
// It has no shift unless the model has an intercept and a loss of one margin a row.
func (p *Problem) Frame() centring.Frame {
	pivot, ok := p.Variables.SoleIntercept()
	if p.Model == nil || !ok || p.Model.Loss.Traits().Shape == datafit.Joint {
		return centring.Frame{}
	}
	frame := centring.Frame{Pivot: pivot, Shift: make([]float64, p.Variables.Count)}
	for j, deviation := range p.Model.Deviation {
		if mean := p.Model.Mean[j]; deviation > 0 && math.Abs(mean)*math.Sqrt(float64(p.Model.Rows)) > significant*deviation {
			frame.Shift[j] = mean
		}
	}
	return frame
}
