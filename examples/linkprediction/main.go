// Command linkprediction predicts held-out edges of networks with an l1 logistic model that
// four sites fit by apfbnsm, and prints its AUC beside those of five classical indices.
//
//	go run ./examples/linkprediction [-splits N] [FILE...]
//
// A file is GML, Pajek or an edge list. With none, it uses a generated network.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

const (
	heldOutShare  = 0.1
	unlinkedDraws = 20_000
	leastEdges    = 20
)

func main() {
	splits := flag.Int("splits", 5, "how many random splits each AUC is the mean of")
	flag.Parse()
	log.SetFlags(0)
	if err := run(context.Background(), os.Stdout, flag.Args(), *splits); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, w io.Writer, paths []string, splits int) error {
	if splits < 1 {
		return errors.New("-splits must be at least 1")
	}
	fmt.Fprint(w, "| network | nodes | edges | model |")
	for _, index := range indices {
		fmt.Fprintf(w, " %s |", index.name)
	}
	fmt.Fprintf(w, "\n|---|%s\n", strings.Repeat("--:|", 3+len(indices)))
	if len(paths) == 0 {
		return report(ctx, w, "generated", communities(rand.New(rand.NewPCG(1, 1))), splits)
	}
	for _, path := range paths {
		g, err := readGraph(path)
		if err != nil {
			return err
		}
		if err := report(ctx, w, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), g, splits); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

func report(ctx context.Context, w io.Writer, name string, g *graph, splits int) error {
	g = g.largestComponent()
	aucs, err := evaluate(ctx, g, splits)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "| %s | %d | %d |", name, g.nodes(), len(g.edges))
	for _, value := range aucs {
		fmt.Fprintf(w, " %.3f |", value)
	}
	fmt.Fprintln(w)
	return nil
}

// evaluate returns the mean held-out AUC of the model, and then of each index.
func evaluate(ctx context.Context, g *graph, splits int) ([]float64, error) {
	if len(g.edges) < leastEdges || len(g.edges) == g.nodes()*(g.nodes()-1)/2 {
		return nil, fmt.Errorf("the largest component needs at least %d edges and an unlinked pair", leastEdges)
	}
	aucs := make([]float64, 1+len(indices))
	for split := range uint64(splits) {
		// The test has its own generator, so that not even a random draw in training depends on it.
		testing, training := rand.New(rand.NewPCG(split, 1)), rand.New(rand.NewPCG(split, 2))
		known, heldOut := g.hide(heldOutShare, testing)
		unlinked := g.nonEdges(unlinkedDraws, testing)
		score, err := learn(ctx, known, training)
		if err != nil {
			return nil, err
		}
		aucs[0] += auc(score, heldOut, unlinked) / float64(splits)
		for i, index := range indices {
			aucs[1+i] += auc(func(p pair) float64 { return index.score(known, p) }, heldOut, unlinked) / float64(splits)
		}
	}
	return aucs, nil
}
