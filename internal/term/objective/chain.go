package objective

import "github.com/ringsolve/ringsolve/internal/term/capability"

// isTotalVariation reports whether the part is Σ wⱼ|uⱼ₊₁ − uⱼ| of the scaled variables u.
func (p *Part) isTotalVariation() bool {
	differences, ok := p.Transform.(capability.Differences)
	term := p.Form().Separable
	if !ok || term == nil {
		return false
	}
	height, width, channels := differences.Grid()
	if channels > 1 || min(height, width) > 1 {
		return false
	}
	links, _ := p.Transform.Dims()
	for k := range links {
		c := term.Coordinate(k)
		c.Abs = 0
		if c != capability.Free() {
			return false
		}
	}
	return true
}

// chainSolver finds the prox of total variation exactly, in linear time, by dynamic programming.
//
// The least cost of the first k entries, as a function of the k-th, has an increasing broken line as
// its derivative. Passing a link clips that line to ± the link's weight; where it is clipped bounds
// the entry on the way back.
type chainSolver struct {
	term  capability.Coordinates
	place *placement
	// bends is a double-ended queue of the line's corners, in order.
	bends       []bend
	floor, ceil []float64
}

// bend is a place at which a broken line's slope grows by turn.
type bend struct{ at, turn float64 }

// ray is the line through (at, height) with that slope.
type ray struct{ at, height, slope float64 }

func (r ray) heightAt(t float64) float64 { return r.height + r.slope*(t-r.at) }

func (r ray) reaches(height float64) float64 { return r.at + (height-r.height)/r.slope }

func newChainSolver(term capability.Coordinates, place *placement) *chainSolver {
	n := place.width()
	return &chainSolver{
		term: term, place: place, bends: make([]bend, 2*n), floor: make([]float64, n), ceil: make([]float64, n),
	}
}

func (c *chainSolver) prox(x []float64, step float64) {
	n := len(x)
	first, end := n, n
	clipped := 0.0
	for k, v := range x {
		s, weight := c.place.factor(k), 0.0
		if k < n-1 {
			weight = step * c.term.Coordinate(k).Abs
		}
		// Far out on either side the line is the last clip plus the entry's own slope.
		own := 1 / (s * s)
		left, right := ray{s * v, -clipped, own}, ray{s * v, clipped, own}
		for ; first < end && left.heightAt(c.bends[first].at) < -weight; first++ {
			b := c.bends[first]
			left = ray{b.at, left.heightAt(b.at), max(own, left.slope+b.turn)}
		}
		for ; first < end && right.heightAt(c.bends[end-1].at) > weight; end-- {
			b := c.bends[end-1]
			right = ray{b.at, right.heightAt(b.at), max(own, right.slope-b.turn)}
		}
		c.floor[k], c.ceil[k] = left.reaches(-weight), right.reaches(weight)
		first--
		c.bends[first], c.bends[end] = bend{c.floor[k], left.slope}, bend{c.ceil[k], -right.slope}
		end++
		clipped = weight
	}
	next := c.floor[n-1]
	for k := n - 1; k >= 0; k-- {
		next = min(max(next, c.floor[k]), c.ceil[k])
		x[k] = next / c.place.factor(k)
	}
}
