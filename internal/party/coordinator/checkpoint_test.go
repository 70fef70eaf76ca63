package coordinator_test

import (
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
)

const (
	lassoInABall = model + threeSites + "terms: [{type: l1, weight: 0.1}]\nconstraint: {type: ball, radius: 0.1}\n"
	lassoInABox  = model + threeSites + "terms: [{type: l1, weight: 0.01}]\nconstraint: {type: box, upper: 0.1}\n"
	fusedLasso   = model + threeSites + "terms: [{type: l1, weight: 0.1, transform: {type: difference}}]\n"
	median       = "model: {loss: absolute, target: y}\nterms: [{type: squared_l2, weight: 0.1}]\n" + threeSites
	longEnough   = "\nstop: {cycles: 200}"
)

// storedRuns are the problems of testdata/version1, whose checkpoints were saved early in the run.
var storedRuns = map[string]string{
	"newton":               median + "method: newton",
	"admm":                 lassoInABall + "method: admm",
	"working-set":          "model: {loss: poisson, target: y}\nterms: [{type: l1, weight: 0.01}]\n" + threeSites + "method: working-set",
	"gfbp":                 lassoInABall + "method: gfbp" + longEnough,
	"ipgm":                 lassoInABall + "method: ipgm" + longEnough,
	"nfbp":                 lassoInABall + "method: nfbp" + longEnough,
	"backward":             lassoInABall + "method: backward" + longEnough,
	"backward-tseng":       lassoInABall + "method: backward-tseng" + longEnough,
	"backward-primal-dual": fusedLasso + "method: backward-primal-dual" + longEnough,
	"pgm":                  lassoInABox + "method: pgm" + longEnough,
	"fista":                lassoInABox + "method: fista" + longEnough,
	"inertial-fb":          lassoInABox + "method: inertial-fb" + longEnough,
	"apfbnsm":              lassoInABox + "method: apfbnsm" + longEnough,
}

// Users' checkpoints must resume in every later release, so these files are never written again.
func TestCheckpointsOfVersion1Resume(t *testing.T) {
	for method, text := range storedRuns {
		t.Run(method, func(t *testing.T) {
			stored, err := os.ReadFile(filepath.Join("testdata", "version1", method+".checkpoint"))
			if err != nil {
				t.Fatal(err)
			}
			f := newFolder(t)
			got, err := coordinator.Run(t.Context(), f.load(text), coordinator.Options{Dial: launch.Direct, Checkpoint: f.write("run.checkpoint", string(stored))})
			if err != nil {
				t.Fatal(err)
			}
			if want := f.calm(text); got.Status != want.Status || !floats.EqualApprox(got.X, want.X, 1e-6) {
				t.Errorf("got %s at %v, want %s at %v", got.Status, got.X, want.Status, want.X)
			}
		})
	}
}
