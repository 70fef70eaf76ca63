package certificate_test

import (
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
)

func TestTheHiddenRayIsThePartWithNoCurvature(t *testing.T) {
	for _, ridge := range []float64{0, 1} {
		// Without the ridge, only the sum of the first two variables curves.
		ray, err := certificate.HiddenRay([]float64{21, -19, 3}, []float64{1, 1, 4}, 10, func(dst, v []float64) error {
			dst[0], dst[1], dst[2] = v[0]+v[1]+ridge*v[0], v[0]+v[1], 4*v[2]
			return nil
		})
		if err != nil || (ray == nil) != (ridge > 0) {
			t.Fatalf("ridge %g: ray %v, error %v", ridge, ray, err)
		}
		if ray != nil {
			termtest.Near(t, "the ray", ray, []float64{20, -20, 0}, 1e-12)
		}
	}
}
