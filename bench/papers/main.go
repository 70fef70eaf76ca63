// Command papers reruns the experiments of the papers behind ringsolve's ring methods, and prints
// Markdown tables with its own figures beside the published ones.
//
//	go run ./bench/papers -quick
//	go run ./bench/papers -image photo.png -plots docs/plots
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"strings"
)

// bench is one run of the experiments.
type bench struct {
	ctx context.Context
	out io.Writer
	// quick shrinks every experiment to a check that it runs.
	quick bool
	// image is the picture to inpaint, and plots the folder to draw in. Either may be empty.
	image, plots string
}

var experiments = map[string]func(*bench) error{
	"gfbp-elastic-net": (*bench).elasticNet,
	"gfbp-hilbert":     (*bench).hilbert,
	"gfbp-heron":       (*bench).heronThroughZero,
	"ipgm-inpainting":  (*bench).inpainting,
	"ipgm-comparison":  (*bench).inpaintingRace,
	"ipgm-heron":       (*bench).heronLeastSquares,
	"nfbp-inertia":     (*bench).pursuitByInertia,
	"nfbp-sizes":       (*bench).pursuitBySize,
	"apfbnsm-lasso":    (*bench).lasso,
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	b, names := &bench{ctx: ctx, out: out}, slices.Sorted(maps.Keys(experiments))
	flags := flag.NewFlagSet("papers", flag.ExitOnError)
	flags.BoolVar(&b.quick, "quick", false, "run small versions, in seconds")
	flags.StringVar(&b.image, "image", "", "the picture to inpaint (default "+sharedImage+" if it is there, else a generated one)")
	flags.StringVar(&b.plots, "plots", "", "the folder to write plots to (default none)")
	only := flags.String("only", strings.Join(names, ","), "the experiments to run")
	if err := flags.Parse(args); err != nil {
		return err
	}
	chosen := strings.Split(*only, ",")
	for _, name := range chosen {
		if experiments[name] == nil {
			return fmt.Errorf("there is no experiment %q; there are %s", name, strings.Join(names, ", "))
		}
	}
	for _, name := range chosen {
		fmt.Fprintf(out, "## %s\n\n", name)
		began := cpuSeconds()
		if err := experiments[name](b); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Fprintf(out, "%s took %.0f CPU seconds.\n\n", name, cpuSeconds()-began)
	}
	return nil
}

// some returns the cases of a table, or in quick mode the first few.
func some[T any](b *bench, cases []T, few int) []T {
	if b.quick {
		return cases[:few]
	}
	return cases
}

// either returns full, or in quick mode quick.
func either[T any](b *bench, full, quick T) T {
	if b.quick {
		return quick
	}
	return full
}
