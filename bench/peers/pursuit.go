package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"
)

//go:embed peer_highs.py
var highsScript []byte

const pursuitProblem = `variables: %d
sites: [{name: owner, terms: [{type: l1}]}]
constraint: {type: least_squares, matrix: A.csv, target: b.csv}
`

// pursuit races SciPy's HiGHS on basis pursuit, from CSV files to the least ‖x‖₁.
func (b *bench) pursuit(ctx context.Context) error {
	const equations = 100
	n, random, folder := b.scaled(5000), rand.New(rand.NewPCG(4, 1)), filepath.Join(b.folder, "pursuit")
	in := func(name string) string { return filepath.Join(folder, name) }
	if err := errors.Join(
		os.MkdirAll(folder, 0o700),
		os.WriteFile(in("A.csv"), normalCSV(random, equations, n), 0o600),
		os.WriteFile(in("b.csv"), normalCSV(random, equations, 1), 0o600),
		os.WriteFile(in("problem.yaml"), fmt.Appendf(nil, pursuitProblem, n), 0o600),
		os.WriteFile(in("peer.py"), highsScript, 0o600),
	); err != nil {
		return err
	}
	ours, err := b.wholeJob(ctx, in("problem.yaml"))
	if err != nil {
		return err
	}
	rows := [][]string{{"ringsolve", ours.describe(), span(ours.wall)}}
	title := fmt.Sprintf("Basis pursuit, %d × %s", equations, count(n))
	defer func() { b.table(title, []string{"solver", "settings", "whole job"}, rows) }()
	if err := exec.CommandContext(ctx, b.python, "-c", "import scipy").Run(); err != nil {
		log.Printf("  leaving out HiGHS: %v", err)
		return nil
	}
	best := time.Duration(math.MaxInt64)
	for _, method := range []string{"highs-ds", "highs-ipm"} {
		theirs, err := b.fastest(func() (time.Duration, error) {
			return runHighs(exec.CommandContext(ctx, b.python, in("peer.py"), in("A.csv"), in("b.csv"), method), float64(ours.Objective))
		})
		if err != nil {
			return err
		}
		rows, best = append(rows, []string{"SciPy's HiGHS", method + "; Python's own start is not counted", span(theirs)}), min(best, theirs)
	}
	b.within(title+", whole job", ours.wall, best, "HiGHS", 1)
	return nil
}

// runHighs returns the script's own time, if it agrees on the least value.
func runHighs(script *exec.Cmd, ours float64) (time.Duration, error) {
	output, err := outputOf(script)
	if err != nil {
		return 0, err
	}
	numbers, err := parseNumbers(string(output))
	if err != nil {
		return 0, err
	}
	if theirs := numbers[len(numbers)-1]; math.Abs(theirs-ours) > accuracy*ours {
		return 0, fmt.Errorf("HiGHS found %.12g, and ringsolve %.12g", theirs, ours)
	}
	return time.Duration(numbers[0] * float64(time.Second)), nil
}

func normalCSV(random *rand.Rand, rows, columns int) (text []byte) {
	for range rows {
		for range columns {
			text = append(strconv.AppendFloat(text, random.NormFloat64(), 'f', 6, 64), ',')
		}
		text[len(text)-1] = '\n'
	}
	return text
}
