package certificate

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Snap puts each entry of X on a bound or kink of its coordinate that lies within the given relative distance.
// A method whose points stay strictly inside needs it: a coordinate's multiplier counts only there.
func (p *Proposal) Snap(coordinates []capability.Coordinate, near float64) {
	for j, size := range p.reach(floorShare) {
		c := coordinates[j]
		corners := [...]float64{c.Lower, c.Upper, math.Inf(1)}
		if c.Abs > 0 && c.Lower < c.Kink && c.Kink < c.Upper {
			corners[2] = c.Kink
		}
		x, nearest := min(max(p.X[j], c.Lower), c.Upper), near*size
		p.X[j] = x
		for _, corner := range corners {
			if gap := math.Abs(x - corner); gap <= nearest {
				p.X[j], nearest = corner, gap
			}
		}
	}
}
