package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const (
	sites = 4
	// variables are the products and the distances of two nodes' features, and an intercept.
	variables = 2*width + 1
	// unlinkedPerLink is how many unlinked pairs a site holds for each link.
	unlinkedPerLink = 3
	l1Weight        = 1e-3
)

func pairFeatures(z codes, p pair) []float64 {
	row := make([]float64, variables)
	for k := range width {
		u, v := z.of(p.u)[k], z.of(p.v)[k]
		row[k], row[width+k] = u*v, math.Abs(u-v)
	}
	row[variables-1] = 1
	return row
}

// learn returns a score for pairs. It is given the known graph alone, so no held-out edge can reach a feature.
func learn(ctx context.Context, known *graph, random *rand.Rand) (func(pair) float64, error) {
	encoder := trainAutoencoder(known, random)
	l1, err := component.WeightedL1(append(slices.Repeat([]float64{l1Weight}, variables-1), 0), nil)
	if err != nil {
		return nil, err
	}
	problem := ringsolve.Problem{
		Name: "links", Variables: variables, Terms: []component.Term{l1},
		Method: ringsolve.Method{Name: "apfbnsm"}, Stop: ringsolve.Stop{Tolerance: 1e-4},
	}
	edges := known.shuffledEdges(random)
	for i := range sites {
		// A site's links are left out of the graph that its features come from, as a link to be predicted would be.
		from, to := i*len(edges)/sites, (i+1)*len(edges)/sites
		z := encoder.encode(newGraph(known.nodes(), slices.Concat(edges[:from], edges[to:])))
		loss, err := siteLoss(z, edges[from:to], known.nonEdges(unlinkedPerLink*(to-from), random), (1+unlinkedPerLink)*len(edges))
		if err != nil {
			return nil, err
		}
		problem.Sites = append(problem.Sites, ringsolve.Site{Name: fmt.Sprint("site", i+1), Terms: []component.Term{loss}})
	}
	fit, err := ringsolve.Solve(ctx, problem, ringsolve.Options{})
	if err != nil {
		return nil, err
	}
	if fit.Status != ringsolve.Settled {
		return nil, fmt.Errorf("the fit ended %s: %s", fit.Status, fit.Message)
	}
	z := encoder.encode(known)
	return func(p pair) float64 { return floats.Dot(fit.X, pairFeatures(z, p)) }, nil
}

// siteLoss is one site's share of the mean logistic loss over allPairs pairs.
func siteLoss(z codes, linked, unlinked []pair, allPairs int) (component.Term, error) {
	var rows, labels []float64
	for label, pairs := range [][]pair{unlinked, linked} {
		for _, p := range pairs {
			rows, labels = append(rows, pairFeatures(z, p)...), append(labels, float64(label))
		}
	}
	return component.Loss(1/float64(allPairs), component.Logistic(), mat.NewDense(len(labels), variables, rows), labels)
}
