package main

import (
	"bufio"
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
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
)

//go:embed peer_coxph.R
var coxphScript []byte

// sameCoefficients is how near two fits of one model must be. coxph stops at about this.
const sameCoefficients = 1e-6

// cox races R's coxph, from CSV files to standard errors.
func (b *bench) cox(ctx context.Context) error {
	const columns = 50
	s, random := correlatedSample(leastSquares, b.scaled(200_000), columns), rand.New(rand.NewPCG(3, 1))
	path, files, err := b.writeStudy("cox", "loss: cox, formula: 'Surv(time, event) ~ .'", append([]string{"time", "event"}, numbered("x", columns)...), len(s.target),
		func(i int, row []float64) {
			// Whole days, so that there are ties. About a third of the times are censored.
			onset, followUp := random.ExpFloat64()*math.Exp(-s.target[i]/4), 2*random.ExpFloat64()
			row[0], row[1] = math.Ceil(365*min(onset, followUp)), 0
			if onset < followUp {
				row[1] = 1
			}
			clear(row[2:])
			s.a.AddRow(row[2:], 1, i)
		})
	if err != nil {
		return err
	}
	ours, err := b.wholeJob(ctx, path)
	if err != nil {
		return err
	}
	rows := [][]string{{"ringsolve", ours.describe(), span(ours.wall)}}
	theirs, err := b.fastest(func() (time.Duration, error) { return runCoxph(ctx, files, ours.X) })
	switch {
	case errors.Is(err, errAbsent):
		log.Printf("  leaving out coxph: %v", err)
	case err != nil:
		return err
	default:
		rows = append(rows, []string{"coxph with data.table", "defaults; R's own start is not counted", span(theirs)})
		b.faster("Cox model, whole job", ours.wall, theirs, "coxph with data.table", 10)
	}
	b.table("Cox model, "+s.shape(), []string{"solver", "settings", "whole job"}, rows)
	return nil
}

func runCoxph(ctx context.Context, files []string, ours []float64) (time.Duration, error) {
	script := filepath.Join(filepath.Dir(files[0]), "peer-coxph")
	if err := os.WriteFile(script, coxphScript, 0o600); err != nil {
		return 0, err
	}
	out, err := exec.CommandContext(ctx, "Rscript", append([]string{script}, files...)...).Output()
	if err != nil {
		return 0, fmt.Errorf("%w: %w", errAbsent, err)
	}
	numbers, err := parseNumbers(string(out))
	if err != nil {
		return 0, err
	}
	if !floats.EqualApprox(numbers[1:], ours, sameCoefficients) {
		return 0, errors.New("coxph and ringsolve disagree on the coefficients")
	}
	return time.Duration(numbers[0] * float64(time.Second)), nil
}

// derivations are the terms that each of ten columns gives: one of these, and its square.
var derivations = []struct {
	term  string
	value func(x, next float64) float64
}{
	{"log(X)", func(x, _ float64) float64 { return math.Log(x) }},
	{"sqrt(X)", func(x, _ float64) float64 { return math.Sqrt(x) }},
	{"exp(-X)", func(x, _ float64) float64 { return math.Exp(-x) }},
	{"pmax(X - 2, 0)", func(x, _ float64) float64 { return max(x-2, 0) }},
	{"I(X * NEXT)", func(x, next float64) float64 { return x * next }},
}

// formula compares a formula that derives 20 columns with a plain list that reads them.
func (b *bench) formula(ctx context.Context) error {
	const sources = 10
	s, names := correlatedSample(logistic, b.scaled(400_000), sources), numbered("x", sources)
	source := func(i, j int) float64 { return sixDecimals(math.Exp(s.a.At(i, j%sources) / 2)) }
	var terms []string
	for j, name := range names {
		term := strings.NewReplacer("NEXT", names[(j+1)%sources], "X", name).Replace(derivations[j%len(derivations)].term)
		terms = append(terms, term, "I("+name+"^2)")
	}
	derived, _, err := b.writeStudy("derived", "loss: logistic, formula: 'y ~ "+strings.Join(terms, " + ")+"'", append([]string{"y"}, names...), len(s.target),
		func(i int, row []float64) {
			row[0] = s.target[i]
			for j := range sources {
				row[1+j] = source(i, j)
			}
		})
	if err != nil {
		return err
	}
	// Six decimals make this file shorter, and so quicker to read, than a true export of the columns.
	exported, _, err := b.writeStudy("exported", "loss: logistic, target: y", append([]string{"y"}, numbered("d", len(terms))...), len(s.target),
		func(i int, row []float64) {
			row[0] = s.target[i]
			for j := range sources {
				x := source(i, j)
				row[1+2*j], row[2+2*j] = sixDecimals(derivations[j%len(derivations)].value(x, source(i, j+1))), sixDecimals(x*x)
			}
		})
	if err != nil {
		return err
	}
	byFormula, err := b.wholeJob(ctx, derived)
	if err != nil {
		return err
	}
	byList, err := b.wholeJob(ctx, exported)
	if err != nil {
		return err
	}
	if gap := math.Abs(float64(byFormula.Objective - byList.Objective)); !(gap < sameCoefficients) {
		return fmt.Errorf("the two fits' objectives differ by %.1e", gap)
	}
	b.table(fmt.Sprintf("A formula with %d derived columns, %s rows", len(terms), count(len(s.target))), []string{"columns", "whole job", "CPU", "peak memory"}, [][]string{
		{"derived from " + count(sources), span(byFormula.wall), span(byFormula.cpu), size(byFormula.peak)},
		{"read from the files", span(byList.wall), span(byList.cpu), size(byList.peak)},
	})
	b.within("A formula with 20 derived columns", byFormula.wall, byList.wall, "the same columns read from files", 1.3)
	return nil
}

func numbered(prefix string, count int) []string {
	names := make([]string, count)
	for j := range names {
		names[j] = prefix + strconv.Itoa(j+1)
	}
	return names
}

// writeStudy shares rows among the usual sites, and writes the problem that has the model's keys.
func (b *bench) writeStudy(name, model string, header []string, rows int, fill func(i int, row []float64)) (problem string, files []string, err error) {
	folder, err := filepath.Abs(filepath.Join(b.folder, name))
	if err = errors.Join(err, os.MkdirAll(folder, 0o700)); err != nil {
		return "", nil, err
	}
	text := "model: {" + model + "}\nsites:\n"
	for site := range usualSites {
		files = append(files, filepath.Join(folder, siteName(site)+".csv"))
		text += fmt.Sprintf("- {name: %s, data: %s.csv}\n", siteName(site), siteName(site))
		if err := writeNamedRows(files[site], header, site*rows/usualSites, (site+1)*rows/usualSites, fill); err != nil {
			return "", nil, err
		}
	}
	problem = filepath.Join(folder, "problem.yaml")
	return problem, files, os.WriteFile(problem, []byte(text), 0o600)
}

func writeNamedRows(path string, header []string, from, to int, fill func(i int, row []float64)) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<20) // Flush reports any error of the writes
	fmt.Fprintln(w, strings.Join(header, ","))
	row, line := make([]float64, len(header)), []byte(nil)
	for i := from; i < to; i++ {
		fill(i, row)
		line = line[:0]
		for _, value := range row {
			line = append(strconv.AppendFloat(line, value, 'f', -1, 64), ',')
		}
		line[len(line)-1] = '\n'
		_, _ = w.Write(line)
	}
	return errors.Join(w.Flush(), file.Sync(), file.Close())
}
