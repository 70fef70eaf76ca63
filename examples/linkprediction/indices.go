package main

import (
	"math"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"
)

// indices are the classical scores of a pair, which learn nothing.
var indices = []struct {
	name  string
	score func(g *graph, p pair) float64
}{
	{"common neighbours", overCommon(func(float64) float64 { return 1 })},
	{"Adamic-Adar", overCommon(func(degree float64) float64 { return 1 / math.Log(degree) })},
	{"resource allocation", overCommon(func(degree float64) float64 { return 1 / degree })},
	{"preferential attachment", func(g *graph, p pair) float64 { return g.degree(p.u) * g.degree(p.v) }},
	{"CAR", car},
}

func (g *graph) common(p pair) []int {
	var both []int
	for _, w := range g.neighbours[p.u] {
		if g.has(newPair(w, p.v)) {
			both = append(both, w)
		}
	}
	return both
}

// overCommon sums a function of the degree over the common neighbours.
func overCommon(weight func(degree float64) float64) func(*graph, pair) float64 {
	return func(g *graph, p pair) (sum float64) {
		for _, w := range g.common(p) {
			sum += weight(g.degree(w))
		}
		return sum
	}
}

// car is the number of common neighbours times the number of links among them.
func car(g *graph, p pair) float64 {
	common, among := g.common(p), 0
	for i, a := range common {
		for _, b := range common[:i] {
			if g.has(newPair(a, b)) {
				among++
			}
		}
	}
	return float64(len(common) * among)
}

// auc is the chance that a linked pair scores above an unlinked one, a tie counting half.
func auc(score func(pair) float64, linked, unlinked []pair) float64 {
	var scores []float64
	var classes []bool
	for class, pairs := range [][]pair{unlinked, linked} {
		for _, p := range pairs {
			scores, classes = append(scores, score(p)), append(classes, class == 1)
		}
	}
	stat.SortWeightedLabeled(scores, classes, nil)
	truePositives, falsePositives, _ := stat.ROC(nil, scores, classes, nil)
	return integrate.Trapezoidal(falsePositives, truePositives)
}
