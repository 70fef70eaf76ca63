package coordinator_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

const toResidual = "stop: {rule: residual, tolerance: 1e-3, max_cycles: 50000}\n"

func TestThePapersMethodsStopOnAMeasuredResidual(t *testing.T) {
	const lasso = model + twoSites + "terms: [{type: l1, weight: 0.1}]\nconstraint: {type: ball, radius: 0.1}\n"
	f := newFolder(t)
	want := f.calm(lasso)
	for _, name := range []string{"gfbp", "ipgm", "backward", "fista", "apfbnsm"} {
		got := f.calm(lasso + toResidual + "method: " + name)
		if got.Status != driver.Solved || !floats.EqualApprox(got.X, want.X, 0.01) {
			t.Errorf("%s ends %s at %v after %d cycles, want %v", name, got.Status, got.X, got.Cycles, want.X)
		}
	}
}

func TestAResidualThatCannotBeMeasuredIsRefused(t *testing.T) {
	f := newFolder(t)
	for _, text := range []string{
		"model: {loss: absolute, target: y}\n" + twoSites,
		model + twoSites + "constraint: model\nterms: [{type: l1}]\n",
		"variables: 2\nsites: [{name: a, terms: [{type: indicator, set: {type: ball}}]}]\n",
	} {
		_, err := coordinator.Run(t.Context(), f.load(text+toResidual+"method: ipgm"), coordinator.Options{Dial: launch.Direct})
		if !usererr.Is(err) || !strings.Contains(err.Error(), "ipgm has no residual to stop on") {
			t.Errorf("got %v for:\n%s", err, text)
		}
	}
}
