package round

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestTotalsAreExactSumsRoundedOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		var parts [][]float64
		exact := new(big.Float).SetPrec(4096)
		for range 1 + random.IntN(8) {
			part := math.Ldexp(random.NormFloat64(), random.IntN(120)-60)
			if len(parts) > 0 && random.IntN(3) == 0 {
				part = -parts[random.IntN(len(parts))][0]
			}
			parts = append(parts, []float64{part})
			exact.Add(exact, big.NewFloat(part))
		}
		total := []float64{math.NaN()}
		AddExactly(total, parts)
		if want, _ := exact.Float64(); total[0] != want {
			t.Fatalf("%v sum to %v, want %v", parts, total[0], want)
		}
	}
}

func TestATotalIsNaNWhereAPartIsNotFinite(t *testing.T) {
	total := make([]float64, 2)
	AddExactly(total, [][]float64{{math.Inf(1), 1}, {1, 2}})
	if !math.IsNaN(total[0]) || total[1] != 3 {
		t.Errorf("got %v", total)
	}
}
