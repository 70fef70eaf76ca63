package cyclic_test

import (
	"math"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

func TestExpressionValues(t *testing.T) {
	const k, l, lg = 4, 10, 0.5
	for text, want := range map[string]float64{
		"1/k":                   0.25,
		"1/2":                   0.5,
		"0.9*k/Lg":              7.2,
		"9.05e-05*k":            0.000362,
		".5*k":                  2,
		"(k-1)/(14*k+2.5)":      3 / 58.5,
		"1/(L*sqrt(k))":         0.05,
		"-k^2 + 20":             4,
		"k^-0.5":                0.5,
		"2^3^2":                 512,
		"log(k)":                math.Log(4),
		"min(1, k, Lg)":         0.5,
		"max(1, k) - +1":        3,
		"4000000000*4000000000": 1.6e19,
	} {
		expression, err := cyclic.ParseExpression(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		schedule := expression.Schedule(l, lg)
		if got := schedule(k); math.Abs(got-want) > 1e-14*want {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
		if allocations := testing.AllocsPerRun(5, func() { schedule(k) }); allocations > 0 {
			t.Errorf("%s allocates %v times", text, allocations)
		}
	}
}

func TestExpressionTellsItsConstants(t *testing.T) {
	for text, want := range map[string][2]bool{"k": {}, "1/L": {true, false}, "k/Lg": {false, true}} {
		expression, err := cyclic.ParseExpression(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := [2]bool{expression.UsesL(), expression.UsesLg()}; got != want {
			t.Errorf("%s uses L, Lg = %v, want %v", text, got, want)
		}
	}
}

func TestExpressionErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":           "unexpected",
		"1/(k":       "at character",
		"1/n":        `unknown name "n"`,
		"exp(k)":     `unknown function "exp"`,
		"abs(k)":     `unknown function "abs"`,
		"sqrt(1, 2)": "one argument",
		"min(k)":     "two or more",
		"k % 2":      "not arithmetic",
		"k > 1":      "not arithmetic",
		`"k"`:        "not arithmetic",
		"1..9":       "not arithmetic",
	} {
		if _, err := cyclic.ParseExpression(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}
