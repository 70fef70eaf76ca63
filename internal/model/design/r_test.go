package design

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/testneed"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
)

// modelMatrices prints, for each formula, a line of names and a line of entries, with the intercept last.
const modelMatrices = `
d <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
for (text in readLines(file("stdin"))) {
  m <- model.matrix(as.formula(text), d)
  m <- m[, order(colnames(m) == "(Intercept)"), drop = FALSE]
  cat(gsub(" ", "", colnames(m)), "\n")
  cat(sprintf("%.17g", t(m)), "\n")
}`

func randomTerms(random *rand.Rand, depth int) string {
	variables := []string{"a", "b", "c", "u", "v", "log(u)", "I(v^2)", "factor(k)", "pmin(u, v)"}
	if depth == 0 {
		return variables[random.IntN(len(variables))]
	}
	left, right := randomTerms(random, depth-1), randomTerms(random, random.IntN(depth))
	forms := []string{"%s + %s", "%s + %s", "%s * %s", "%s:%s", "(%s):(%s)", "(%s + %s)^2", "%s - %s", "(%s)/(%s)", "(%s + %s + c)^3"}
	return fmt.Sprintf(forms[random.IntN(len(forms))], left, right)
}

func TestRandomFormulasGiveRsModelMatrix(t *testing.T) {
	_, absent := exec.LookPath("Rscript")
	testneed.Have(t, absent == nil, "R")
	random, header, lines := rand.New(rand.NewPCG(1, 2)), "y,a,u,b,v,c,k ", []string{}
	for i := range 12 {
		lines = append(lines, fmt.Sprintf("%d,%c,%.2f,%c,%.2f,%c,%d", i%5, 'r'-i%3, 1+random.Float64(), 'f'+i/6, random.NormFloat64(), 'm'+i%4/2, 12-i/3*3))
	}
	formulas := []string{"y ~ .", "y ~ .^2 - 1", "y ~ v:u + . - k", "y ~ 0 + u + v:a + b", "y ~ a:b - 1", "y ~ u + b %in% a", "log(u) ~ . * a", "y ~ 1"}
	for range 300 {
		formulas = append(formulas, "y ~ "+randomTerms(random, 1+random.IntN(3))+[]string{"", "", " - 1", " + 0"}[random.IntN(4)])
	}
	r := exec.CommandContext(t.Context(), "Rscript", "-e", modelMatrices, saved(t, header+strings.Join(lines, " ")))
	r.Stdin = strings.NewReader(strings.Join(formulas, "\n") + "\n")
	out, err := r.Output()
	if err != nil {
		t.Fatal(err)
	}
	answers := strings.Split(string(out), "\n")
	asInR := strings.NewReplacer("k=", "factor(k)", "=", "", dataset.InterceptName, "(Intercept)")
	for i, text := range formulas {
		o := withFormula(text, header+strings.Join(lines[:5], " "), header+strings.Join(lines[5:], " ")).must(t)
		if got, want := asInR.Replace(o.names()), strings.TrimSpace(answers[2*i]); got != want {
			t.Errorf("%s has the columns\n%s\nand R has\n%s", text, got, want)
			continue
		}
		entries := strings.Fields(answers[2*i+1])
		for _, rows := range o.rows {
			count, width := rows.Matrix.Dims()
			for k := range count * width {
				if want, _ := strconv.ParseFloat(entries[k], 64); math.Abs(rows.Matrix.At(k/width, k%width)-want) > 1e-13*math.Abs(want) {
					t.Fatalf("%s differs from R in column %s", text, o.layout.columns[k%width])
				}
			}
			entries = entries[count*width:]
		}
	}
}
