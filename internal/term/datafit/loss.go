// Package datafit holds the losses, and sums them over a site's rows.
//
// A [Loss] carries all that is known of it, so nothing outside asks which loss it has. [Rows] applies
// weights and offsets to a loss of one margin a row. A [Fit] is any loss on its data, Cox's included.
// A new loss is one file here and one line of [Kinds].
package datafit

import (
	"errors"
	"math"
)

// Loss is a [RowLoss] or a [JointLoss]. It is immutable.
type Loss interface {
	// Name is the loss's name in problem files.
	Name() string
	Traits() Traits
}

// RowLoss is a convex function of one row's margin z and its target b.
type RowLoss interface {
	Loss
	// Evaluate returns Σ loss(z[i], b[i]). It fills value, slope and curve, unless nil, with each row's loss
	// and its first and second derivatives in z. At a kink the slope is a subgradient.
	Evaluate(value, slope, curve, z, b []float64) float64
	// Slope is Evaluate's slope for one row.
	Slope(z, b float64) float64
	// Prox returns the t that minimises step·loss(t, b) + ½(t − z)².
	Prox(z, b, step float64) float64
	// Tails tells what the loss does far from its minimum.
	Tails(b float64) Tails
	// Mean is the prediction at a margin, and Link the margin that suits targets with that mean.
	Mean(z float64) float64
	Link(mean float64) float64
	// Family is nil unless the loss is a negative log-likelihood.
	Family() Family
}

// JointLoss is a smooth convex loss that ties margins together: those of a row, or those of many rows.
type JointLoss interface {
	Loss
	// Fit is given data that [New] has checked.
	Fit(data Data) (Fit, error)
}

// Traits are the facts of a loss that need no data.
type Traits struct {
	Target Target
	Shape  Shape
	// Curvature bounds the second derivative in the margins, whatever the targets. It may be +Inf.
	Curvature float64
	// Separation is empty unless the loss can fall for ever towards a limit. It then says what the
	// data are like, in words that " by" and a list of columns can follow.
	Separation string
	// ShiftInvariant reports that adding a constant to all margins changes nothing, so there is no intercept.
	ShiftInvariant bool
	Dispersion     Dispersion
	Nuisance       Nuisance
	// Ratio names the exponential of a coefficient, where that has a meaning.
	Ratio string
	// Prediction says what is predicted, and Scores how that is judged.
	Prediction string
	Scores     Score
}

// Shape is what a method must know of a loss's graph.
type Shape int

// The shapes.
const (
	// Curved is smooth and strictly convex.
	Curved Shape = iota
	// Quadratic is ½(z − b)².
	Quadratic
	// LinearTails is a smooth, even function of z − b, with a constant curvature between two straight tails.
	LinearTails
	// PiecewiseLinear is two lines that meet, at height 0, in a kink.
	PiecewiseLinear
	// Joint is the shape of every [JointLoss].
	Joint
)

// Smooth reports whether the loss has a derivative everywhere.
func (t Traits) Smooth() bool { return t.Shape != PiecewiseLinear }

// HasStraightPieces reports whether a margin may move without changing its row's slope.
func (t Traits) HasStraightPieces() bool { return t.Shape == PiecewiseLinear || t.Shape == LinearTails }

// MaySeparate reports whether the loss can have an infimum that no point attains.
func (t Traits) MaySeparate() bool { return t.Separation != "" }

// Tails describes the two ends of one row's loss.
type Tails struct {
	// Left and Right are the limits of the slope at −∞ and +∞. They may be infinite.
	Left, Right float64
	// The loss is straight below Lower and above Upper. They are equal at a kink, and infinite where it curves for ever.
	Lower, Upper float64
}

// curvedTails are those of a loss that is nowhere straight.
func curvedTails(left, right float64) Tails {
	return Tails{Left: left, Right: right, Lower: math.Inf(-1), Upper: math.Inf(1)}
}

// Along returns the recession function: the loss's final slope as the margin moves at the given rate.
// fades reports that the loss falls all the way, towards a limit that it never reaches.
func (t Tails) Along(rate float64) (slope float64, fades bool) {
	switch {
	case rate > 0:
		return rate * t.Right, t.Right == 0 && math.IsInf(t.Upper, 1)
	case rate < 0:
		return rate * t.Left, t.Left == 0 && math.IsInf(t.Lower, -1)
	}
	return 0, false
}

// Target is the kind of value that a loss explains.
type Target int

// The kinds of target.
const (
	Real Target = iota
	// Binary is 0 or 1, or a share of trials.
	Binary
	// Count is not negative.
	Count
	Positive
	// Level is the index of a category's level. Each level but the first has a margin.
	Level
	// Event is 1 if a follow-up ended in the event, and 0 if it was censored.
	Event
)

// Check says why b is no target of this kind, without showing it.
func (t Target) Check(b float64) error {
	switch {
	case (t == Binary || t == Event) && b != 0 && b != 1:
		return errors.New("it must be 0 or 1")
	case t == Count && b < 0:
		return errors.New("it must not be negative")
	case t == Positive && !(b > 0):
		return errors.New("it must be positive")
	case t == Level && (b < 0 || b != math.Floor(b)):
		return errors.New("it must be one of the levels")
	}
	return nil
}

// Score is a set of measures of predictions.
type Score uint

// The measures, in the order in which they are shown.
const (
	AUC Score = 1 << iota
	Accuracy
	LogLoss
	Concordance
	MeanDeviance
	QuantileLoss
	Coverage
	RMSE
	MeanAbsoluteError
	RSquared
)

// evaluateEach is Evaluate for a loss that is written for one row.
func evaluateEach(at func(z, b float64) (value, slope, curve float64), values, slopes, curves, z, b []float64) (sum float64) {
	for i, margin := range z {
		value, slope, curve := at(margin, b[i])
		sum += value
		if values != nil {
			values[i] = value
		}
		if slopes != nil {
			slopes[i] = slope
		}
		if curves != nil {
			curves[i] = curve
		}
	}
	return sum
}

// identityLink predicts the margin itself.
type identityLink struct{}

func (identityLink) Mean(z float64) float64    { return z }
func (identityLink) Link(mean float64) float64 { return mean }

// logLink predicts the exponential of the margin.
type logLink struct{}

func (logLink) Mean(z float64) float64    { return math.Exp(z) }
func (logLink) Link(mean float64) float64 { return math.Log(mean) }
