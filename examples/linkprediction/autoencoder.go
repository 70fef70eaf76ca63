package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

const (
	// width is the number of features of a node.
	width = 16

	epochs       = 200
	hiddenShare  = 0.25
	learningRate = 0.02
	weightDecay  = 0.02
)

// codes holds width numbers for each node.
type codes []float64

func (c codes) of(node int) []float64 { return c[node*width:][:width] }

// autoencoder encodes a graph as Z = S²W, where S is its normalised adjacency matrix with
// self-loops, and decodes a link between u and v with probability σ(zᵤ·zᵥ + bias).
type autoencoder struct {
	// parameters are W, then the bias.
	parameters []float64
}

// trainAutoencoder hides some edges from the encoder in each epoch and asks the decoder for
// just those, so that the features learn to predict links and not to remember them.
func trainAutoencoder(g *graph, random *rand.Rand) autoencoder {
	a := autoencoder{make([]float64, g.nodes()*width+1)}
	for i := range a.parameters {
		a.parameters[i] = 0.1 * random.NormFloat64()
	}
	mean, square := make([]float64, len(a.parameters)), make([]float64, len(a.parameters))
	for epoch := 1.0; epoch <= epochs; epoch++ {
		shown, hidden := g.hide(hiddenShare, random)
		_, gradient := a.loss(shown, hidden, g.nonEdges(3*len(hidden), random))
		// AdamW.
		meanWeight, squareWeight := 1-math.Pow(0.9, epoch), 1-math.Pow(0.999, epoch)
		for i, slope := range gradient {
			mean[i] += 0.1 * (slope - mean[i])
			square[i] += 0.001 * (slope*slope - square[i])
			a.parameters[i] -= learningRate * (mean[i]/meanWeight/(math.Sqrt(square[i]/squareWeight)+1e-8) + weightDecay*a.parameters[i])
		}
	}
	return a
}

func (a autoencoder) encode(g *graph) codes {
	return spread(g, spread(g, a.parameters[:len(a.parameters)-1]))
}

// loss returns the decoder's cross-entropy on the pairs, and its gradient in the parameters.
func (a autoencoder) loss(shown *graph, linked, unlinked []pair) (loss float64, gradient []float64) {
	z, bias := a.encode(shown), a.parameters[len(a.parameters)-1]
	slopes, biasSlope := make(codes, len(z)), 0.0
	for label, pairs := range [][]pair{unlinked, linked} {
		for _, p := range pairs {
			margin := floats.Dot(z.of(p.u), z.of(p.v)) + bias
			loss += max(margin, 0) + math.Log1p(math.Exp(-math.Abs(margin))) - float64(label)*margin
			slope := 1/(1+math.Exp(-margin)) - float64(label)
			floats.AddScaled(slopes.of(p.u), slope, z.of(p.v))
			floats.AddScaled(slopes.of(p.v), slope, z.of(p.u))
			biasSlope += slope
		}
	}
	return loss, append(spread(shown, spread(shown, slopes)), biasSlope) // S is symmetric
}

// spread returns S·in.
func spread(g *graph, in codes) codes {
	out := make(codes, len(in))
	for u, neighbours := range g.neighbours {
		floats.AddScaled(out.of(u), 1/(g.degree(u)+1), in.of(u))
		for _, v := range neighbours {
			floats.AddScaled(out.of(u), 1/math.Sqrt((g.degree(u)+1)*(g.degree(v)+1)), in.of(v))
		}
	}
	return out
}
