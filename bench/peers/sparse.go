package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
)

const liblinear = "liblinear-train"

// sparse races l1 logistic regression from LIBSVM files, under a strong penalty and a weak one.
func (b *bench) sparse(ctx context.Context) error {
	s := scatteredSample(b.scaled(100_000), b.scaled(50_000), 50)
	data, err := b.write("sparse", s, usualSites)
	if err != nil {
		return err
	}
	pooled, err := b.write("sparse-pooled", s, 1)
	if err != nil {
		return err
	}
	_, absent := exec.LookPath(liblinear)
	var rows [][]string
	for _, cost := range []float64{0.1, 1} {
		penalty := elasticNet{l1: 1 / (cost * float64(len(s.target)))}
		ours, fit, err := b.ourTimes(ctx, data, penalty)
		if err != nil {
			return err
		}
		title := fmt.Sprintf("Sparse l1 logistic, C = %g", cost)
		chosen := floats.Count(func(v float64) bool { return v != 0 }, ours.X)
		rows = append(rows, []string{fmt.Sprint(cost), count(chosen), "ringsolve", ours.describe(), span(fit), span(ours.wall), "0"})
		b.memory(title+", peak memory", ours.peak, s.bytes(), 4)
		if absent != nil {
			log.Printf("  leaving out liblinear: %v", absent)
			continue
		}
		e, err := b.enter(race{s, penalty, s.objective(penalty, ours.X)}, "liblinear", 1e-2, liblinearFitter(ctx, pooled, cost))
		if err != nil {
			return err
		}
		rows = append(rows, []string{"", "", "liblinear", "-s 6, " + e.describe(), "", span(e.took), fmt.Sprintf("%.0e", e.gap)})
		b.within(title+", whole job", ours.wall, e.took, "liblinear", 2)
	}
	b.table("Sparse l1 logistic regression, "+s.shape(),
		[]string{"C", "non-zero coefficients", "solver", "settings", "fit alone", "whole job", "objective above ringsolve's"}, rows)
	return nil
}

func liblinearFitter(ctx context.Context, pooled split, cost float64) fitter {
	path := filepath.Join(pooled.folder, "model")
	return func(tolerance float64) ([]float64, time.Duration, error) {
		used, err := measure(ctx, liblinear, "-q", "-s", "6", "-c", fmt.Sprint(cost), "-e", fmt.Sprint(tolerance), pooled.files[0], path)
		if err != nil {
			return nil, 0, err
		}
		model, err := os.ReadFile(path)
		if err != nil {
			return nil, 0, err
		}
		header, weights, _ := strings.Cut(string(model), "\nw\n")
		x, err := parseNumbers(weights)
		if strings.Contains(header, "label 0 1") { // the weights favour the first label
			floats.Scale(-1, x)
		}
		return x, used.Wall, err
	}
}
