package coordinator_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
)

func TestOpenFeaturesAreMatchedByName(t *testing.T) {
	f := newFolder(t)
	f.write("b.csv", "u,v,y\n1,5,2\n2,3,7\n4,4,1\n")
	want := f.calm(model + twoSites)
	f.write("b.csv", "Y,V,u\n2,5,1\n7,3,2\n1,4,4\n")
	if got := f.calm(model + twoSites); !slices.Equal(got.X, want.X) || !slices.Equal(got.Names, want.Names) {
		t.Errorf("got %v for %v, want %v", got.X, got.Names, want.X)
	}
}

func TestOpenFeaturesThatDisagreeAreNamed(t *testing.T) {
	f := newFolder(t)
	f.write("b.csv", "u,w,y\n1,5,2\n2,3,7\n")
	_, err := coordinator.Run(t.Context(), f.load(model+twoSites), coordinator.Options{Dial: launch.Direct})
	if !usererr.Is(err) || !strings.Contains(err.Error(), `site b: it lacks the column "v", which site a has, and has "w"`) {
		t.Errorf("got %v", err)
	}
}

func TestLIBSVMFilesTakeTheWidestAndTermsWaitForIt(t *testing.T) {
	f := newFolder(t)
	f.write("a.csv", "2 1:1\n")
	f.write("b.csv", "8 2:1\n")
	got := f.calm(`model: {loss: least_squares, intercept: false}
sites: [{name: a, data: a.csv}, {name: b, data: b.csv}, {name: c, terms: [{type: squared_l2, weight: 0.5, center: [0, 2]}]}]`)
	if want := []float64{1, 5}; !floats.EqualApprox(got.X, want, 1e-8) || !slices.Equal(got.Model.Features, []string{"x1", "x2"}) {
		t.Errorf("got %v with the model %+v, want %v", got.X, got.Model, want)
	}
}
