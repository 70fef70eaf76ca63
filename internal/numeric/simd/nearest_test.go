package simd

import "testing"

func TestNearestMatchesOneEntryAtATime(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range lengths() {
			x, centre, got, want := s.vector(n), s.vector(n), s.vector(n), make([]float64, n)
			Nearest(got, x, centre, 0.5, 1e-3)
			for i := range want {
				want[i] = NearestOf(x[i], 0.5*centre[i], 1e-3)
			}
			requireNear(t, "Nearest", got, want, 0)
		}
	})
}
