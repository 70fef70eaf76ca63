package simd

import (
	"math"
	"testing"
)

type lossKernel func(value, slope, curve, z, b []float64) float64

var losses = map[string]struct{ kernel, twin lossKernel }{
	"logistic": {Logistic, logisticGo},
	"poisson":  {Poisson, poissonGo},
}

func TestLossesMatchTheirTwins(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for name, loss := range losses {
			for _, n := range lengths() {
				z, b, slope, curve := s.vector(n), s.vector(n), s.vector(n), s.vector(n)
				for i := range b {
					b[i] = float64(s.IntN(2))
				}
				wantSlope, wantCurve := make([]float64, n), make([]float64, n)
				value, wantValue := s.vector(n), make([]float64, n)
				want, got := loss.twin(wantValue, wantSlope, wantCurve, z, b), loss.kernel(value, slope, nil, z, b)
				requireNear(t, name+" value", []float64{got}, []float64{want}, 1e-14*float64(n))
				requireNear(t, name+" value again", []float64{loss.kernel(nil, nil, curve, z, b)}, []float64{got}, 0)
				requireNear(t, name+" terms", value, wantValue, 1e-13)
				requireNear(t, name+" slope", slope, wantSlope, 1e-13)
				requireNear(t, name+" curve", curve, wantCurve, 1e-13)
			}
		}
	})
}

// With b = 0 nothing cancels, so every result must be right to its last few bits, however small.
func TestLossesKeepTheirDigitsOverTheWholeRange(t *testing.T) {
	margins := []float64{0, math.Copysign(0, -1), 1e-300, -1e-300, 1e5, -1e5, 1e150, -1e300, math.NaN()}
	for z := -760.0; z < 760; z += 0.0371 {
		margins = append(margins, z)
	}
	atEachLevel(t, func(t *testing.T) {
		for name, loss := range losses {
			for _, z := range margins {
				var got, want [3]float64
				got[0] = loss.kernel(nil, got[1:2], got[2:], []float64{z}, []float64{0})
				want[0] = loss.twin(nil, want[1:2], want[2:], []float64{z}, []float64{0})
				for k := range want {
					near := math.Abs(got[k]-want[k]) <= 1e-15*math.Abs(want[k])+1e-322
					if !near && (!math.IsNaN(got[k]) || !math.IsNaN(want[k])) {
						t.Fatalf("%s at %v gives %v, want %v", name, z, got, want)
					}
				}
			}
		}
	})
}
