package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

//go:embed peer_glmnet_path.R
var glmnetPathScript []byte

// pathWork is a lasso path to time.
type pathWork struct {
	title, loss       string
	rows, cols, folds int
}

var (
	squaresPath  = pathWork{"Least-squares lasso, cross-validated", leastSquares, 50_000, 100, 10}
	logisticPath = pathWork{"Logistic lasso, cross-validated", logistic, 50_000, 100, 10}
	widePath     = pathWork{"Wide lasso path", leastSquares, 1000, 10_000, 0}

	pathHeader = []string{"work", "data", "folds", "values", "rounds", "whole job", "CPU time", "peak memory"}
)

// peerPath is glmnet's path.
type peerPath struct {
	took          time.Duration
	lambdas, last []float64
}

// paths races cv.glmnet on its own lambdas, which stop short of 100 once the fit no longer improves.
func (b *bench) paths(ctx context.Context) error {
	var rows [][]string
	for _, w := range []pathWork{squaresPath, logisticPath, widePath} {
		data, err := b.writePath(w)
		if err != nil {
			return err
		}
		peer, err := b.glmnetPath(ctx, data, w.folds)
		if errors.Is(err, errAbsent) {
			log.Printf("  leaving out glmnet: %v", err)
		} else if err != nil {
			return err
		}
		ours, row, err := b.ourPath(ctx, w, data, peer.lambdas)
		if err != nil {
			return err
		}
		if w == logisticPath {
			if err := b.pathOverLink(ctx, w, data, peer.lambdas); err != nil {
				return err
			}
		}
		if peer.lambdas == nil {
			rows = append(rows, append(row, "", ""))
			continue
		}
		last := len(ours.Path.Lambda) - 1
		penalty := elasticNet{l1: ours.Path.Lambda[last]}
		gap := race{data.sample, penalty, data.objective(penalty, ours.Path.X[last])}.gap(peer.last)
		if gap < -accuracy {
			return fmt.Errorf("%s: glmnet found an objective below ringsolve's by %.1e", w.title, -gap)
		}
		rows = append(rows, append(row, span(peer.took), fmt.Sprintf("%.0e", gap)))
		switch w {
		case squaresPath:
			b.faster(w.title, ours.wall, peer.took, "cv.glmnet", 15)
		case logisticPath:
			b.faster(w.title, ours.wall, peer.took, "cv.glmnet", 5)
		default:
			b.within(w.title, ours.wall, peer.took, "glmnet", 2)
		}
	}
	b.table("Paths", append(slices.Clip(pathHeader), "glmnet with data.table", "its last objective above ringsolve's"), rows)
	return nil
}

// pathGrowth times the default path at ten times the rows, the variables and the folds.
func (b *bench) pathGrowth(ctx context.Context) error {
	var rows [][]string
	for _, base := range []pathWork{squaresPath, logisticPath} {
		for _, times := range []struct {
			title             string
			rows, cols, folds int
		}{{"", 1, 1, 1}, {", ten times the rows", 10, 1, 1}, {", ten times the variables", 1, 10, 1}, {", ten times the folds", 1, 1, 10}} {
			w := pathWork{base.title + times.title, base.loss, base.rows * times.rows, base.cols * times.cols, base.folds * times.folds}
			if b.quick && times.cols > 1 {
				w.cols /= 4
			}
			data, err := b.writePath(w)
			if err != nil {
				return err
			}
			_, row, err := b.ourPath(ctx, w, data, nil)
			if err != nil {
				return err
			}
			rows = append(rows, row)
		}
	}
	b.table("Paths of 100 values, as the work grows", pathHeader, rows)
	return nil
}

func (b *bench) writePath(w pathWork) (split, error) {
	name := fmt.Sprintf("path-%s-%dx%d", w.loss, w.rows, w.cols)
	return b.write(name, correlatedSample(w.loss, b.scaled(w.rows), w.cols), usualSites)
}

// keys returns the problem file's, for these lambdas or else the default ones.
func (w pathWork) keys(lambdas []float64) string {
	keys := "path: {}\n"
	if lambdas != nil {
		keys = "path: {values: " + strings.ReplaceAll(fmt.Sprint(lambdas), " ", ", ") + "}\n"
	}
	if w.folds > 0 {
		keys += fmt.Sprintf("cross_validation: {folds: %d}\n", w.folds)
	}
	return keys
}

// ourPath returns the whole job and its row of a table, and notes the target for its memory.
func (b *bench) ourPath(ctx context.Context, w pathWork, data split, lambdas []float64) (ours solved, row []string, err error) {
	problem, err := data.problem(elasticNet{l1: 1}, "", w.keys(lambdas))
	if err != nil {
		return ours, nil, err
	}
	if ours, err = b.wholeJob(ctx, problem); err != nil {
		return ours, nil, err
	}
	log.Printf("  %s: %s, %s of CPU, %d rounds, %s", w.title, span(ours.wall), span(ours.cpu), ours.Rounds, size(ours.peak))
	if limit := data.bytes()*3/2 + 200*megabyte; ours.peak > 0 {
		b.target(w.title+", peak memory", size(ours.peak), fmt.Sprintf("≤ %s (1.5 × %s + 200 MB)", size(limit), size(data.bytes())), ours.peak <= limit)
	}
	return ours, []string{
		w.title, data.shape(), count(w.folds), count(len(ours.Path.Lambda)), count(ours.Rounds), span(ours.wall), span(ours.cpu), size(ours.peak),
	}, nil
}

func (b *bench) pathOverLink(ctx context.Context, w pathWork, data split, lambdas []float64) error {
	s := study{model: "model: {loss: " + w.loss + ", target: y}\n", terms: "[{type: l1}]", files: data.files}
	var rows [][]string
	var walls []time.Duration
	for _, delay := range []time.Duration{0, linkDelay} {
		var rounds int
		var wire int64
		wall, err := b.fastest(func() (time.Duration, error) {
			job, bytes, err := b.overLink(ctx, s, delay, w.keys(lambdas))
			rounds, wire = job.Rounds, bytes
			return job.wall, err
		})
		if err != nil {
			return err
		}
		walls, rows = append(walls, wall), append(rows, []string{fmt.Sprintf("%d ms", delay.Milliseconds()), count(rounds), span(wall), size(wire)})
	}
	const allowed = 3 * time.Second
	extra := walls[1] - walls[0]
	b.target(w.title+", over 20 ms links", fmt.Sprintf("%.2f s more than with no delay", extra.Seconds()), "≤ 3 s", extra <= allowed)
	b.table(w.title+", by four workers", []string{"delay each way", "rounds", "wall time", "bytes on the sites' links"}, rows)
	return nil
}

func (b *bench) glmnetPath(ctx context.Context, data split, folds int) (peer peerPath, err error) {
	if _, err := outputOf(exec.CommandContext(ctx, "Rscript", "-e", "library(glmnet); library(data.table)")); err != nil {
		return peer, fmt.Errorf("%w: %w", errAbsent, err)
	}
	script := filepath.Join(data.folder, "peer-glmnet")
	if err := os.WriteFile(script, glmnetPathScript, 0o600); err != nil {
		return peer, err
	}
	peer.took, err = b.fastest(func() (time.Duration, error) {
		output, err := outputOf(exec.CommandContext(ctx, "Rscript", append([]string{script, data.loss, fmt.Sprint(folds)}, data.files...)...))
		if err != nil {
			return 0, err
		}
		var lines [3][]float64
		rest := string(output)
		for i := range lines {
			var line string
			line, rest, _ = strings.Cut(rest, "\n")
			if lines[i], err = parseNumbers(line); err != nil {
				return 0, err
			}
		}
		peer.lambdas, peer.last = lines[1], lines[2]
		return time.Duration(lines[0][0] * float64(time.Second)), nil
	})
	return peer, err
}
