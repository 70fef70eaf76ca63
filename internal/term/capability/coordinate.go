package capability

import "math"

// Coordinate is t ↦ Abs·|t − Kink| + ½Square·t² + Linear·t on [Lower, Upper], up to a constant.
type Coordinate struct {
	Abs, Kink, Square, Linear, Lower, Upper float64
}

// Coordinates describe a separable term, which is a sum of one [Coordinate] for each entry.
type Coordinates interface {
	Coordinate(j int) Coordinate
}

// Free returns the coordinate that is 0 everywhere.
func Free() Coordinate { return Coordinate{Lower: math.Inf(-1), Upper: math.Inf(1)} }

// Value leaves the bounds out.
func (c Coordinate) Value(t float64) float64 {
	return c.Abs*math.Abs(t-c.Kink) + (c.Square*t/2+c.Linear)*t
}

// Prox returns the y that minimises step·c(y) + ½(y − t)².
func (c Coordinate) Prox(t, step float64) float64 {
	shrink := 1 / (1 + step*c.Square)
	y, reach := (t-step*c.Linear)*shrink, step*c.Abs*shrink
	switch {
	case y-reach > c.Kink:
		y -= reach
	case y+reach < c.Kink:
		y += reach
	case !math.IsNaN(y):
		y = c.Kink
	}
	return min(max(y, c.Lower), c.Upper)
}

// Add returns c + other, or false if the sum has two kinks or an empty domain.
func (c Coordinate) Add(other Coordinate) (Coordinate, bool) {
	oneKink := c.Abs == 0 || other.Abs == 0 || c.Kink == other.Kink
	if c.Abs == 0 {
		c.Kink = other.Kink
	}
	c.Abs += other.Abs
	c.Square += other.Square
	c.Linear += other.Linear
	c.Lower, c.Upper = max(c.Lower, other.Lower), min(c.Upper, other.Upper)
	return c, oneKink && c.Lower <= c.Upper
}

// Scaled returns t ↦ c(s·t), for a positive s.
func (c Coordinate) Scaled(s float64) Coordinate {
	return Coordinate{
		Abs: c.Abs * s, Kink: c.Kink / s, Square: c.Square * s * s, Linear: c.Linear * s,
		Lower: c.Lower / s, Upper: c.Upper / s,
	}
}

// IsQuadratic reports whether c has neither a kink nor a bound.
func (c Coordinate) IsQuadratic() bool {
	return c.Abs == 0 && math.IsInf(c.Lower, -1) && math.IsInf(c.Upper, 1)
}

// SeparableProx returns a separable term's prox in a diagonal metric.
func SeparableProx(f Coordinates) MetricProx {
	return func(x, steps []float64) {
		for j, step := range steps {
			x[j] = f.Coordinate(j).Prox(x[j], step)
		}
	}
}
