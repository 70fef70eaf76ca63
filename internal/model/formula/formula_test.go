package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// labels writes terms as R's term.labels, with a star after each part that keeps its reference level.
func labels(terms *Terms) string {
	var all []string
	for _, term := range terms.List {
		var parts []string
		for _, part := range term {
			name := terms.Variables[part.Variable].Name
			if part.Full {
				name += "*"
			}
			parts = append(parts, name)
		}
		all = append(all, strings.Join(parts, ":"))
	}
	if !terms.Intercept {
		all = append(all, "-1")
	}
	return strings.Join(all, " ")
}

func TestTermsAreExpandedOrderedAndCodedAsInR(t *testing.T) {
	for text, want := range map[string]string{
		"y ~ 1":                          "",
		"y ~ a * b":                      "a b a:b",
		"y ~ b:a + a":                    "a b:a*",
		"y ~ a:b":                        "a*:b*",
		"y ~ a/b":                        "a a*:b",
		"y ~ a + b %in% a":               "a a*:b",
		"y ~ (a + b)/c":                  "a b a*:b*:c*",
		"y ~ a * b * c":                  "a b c a:b a:c b:c a:b:c",
		"y ~ (a + b + c)^2 - b:c":        "a b c a:b a:c",
		"y ~ (a + b)**99":                "a b a:b",
		"y ~ a:b + a:c":                  "a*:b* a*:c",
		"y ~ a - 1":                      "a -1",
		"y ~ 0 + a + 1":                  "a",
		"y ~ -1 + a":                     "a -1",
		"y ~ a - 0":                      "a",
		"y ~ a + A + a:a":                "a",
		"y ~ . - v + u:v":                "u u*:v",
		"y ~ .^2":                        "u v u:v",
		"y ~ `a b` + log( `a b` )":       "a b log(`a b`)",
		"y ~ I(a ^ 2) + I(a^2.0)":        "I(a^2)",
		"y ~ (a > 1) * factor(b)":        "a>1 b a>1:b",
		"y ~ I(a == 'b c') + site()":     "I(a=='b c') site",
		"y ~ a + offset(b) + strata(c)":  "a",
		"Surv(t, s == 2) ~ größe + a.b_": "größe a.b_",
	} {
		f, err := Parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		if terms, err := f.Expand([]string{"u", "v"}); err != nil || labels(terms) != want {
			t.Errorf("%s gives %q, %v; want %q", text, labels(terms), err, want)
		}
	}
}

func TestAnErrorPointsAtItsPlace(t *testing.T) {
	// A § stands before the place.
	for marked, want := range map[string]string{
		"§y + a":                       "no ~",
		"§~ a":                         "nothing stands before",
		"y §~ a ~ b":                   "more than one ~",
		"y ~ a + §":                    "should come here",
		"y ~ a §b":                     "backticks",
		"y ~ log§(a + b":               "never closed",
		"y ~ a§)":                      "closes nothing",
		"y ~ §`a":                      "never closed",
		"y ~ §lg(a)":                   `no function "lg"`,
		"y ~ §system('rm')":            `no function "system"`,
		"y ~ §poly(a, 2)":              "I(age^2)",
		"y ~ §log(a, 2)":               "number of arguments",
		"y ~ log(§factor(a))":          "a term of its own",
		"y ~ a§^2":                     "I(a^2)",
		"y ~ (a + b)§^0.5":             "whole number",
		"y ~ §2 * a":                   "0 and 1",
		"y ~ §2a":                      "not a finite number",
		"y ~ I(§1e999)":                "not a finite number",
		"y ~ a + (1 §| b)":             "random effects",
		"y ~ a + b §> 1":               "within I()",
		"y ~ I(1 < a §< 2)":            "chained",
		"y ~ I(a §= 1)":                "==",
		"y ~ I(a > §'b')":              "quoted label",
		"y ~ I(a§:b)":                  "no meaning",
		"y ~ I(§.)":                    "a dot",
		"y ~ a§$b":                     "no meaning",
		"y ~ a * §strata(b)":           "interaction",
		"y ~ a + §y":                   "also a term",
		"§Surv(start, stop, dead) ~ a": "starts at 0",
	} {
		before, _, _ := strings.Cut(marked, "§")
		_, err := Parse(strings.Replace(marked, "§", "", 1))
		caret := "\n    " + strings.Repeat(" ", len(before)) + "^\n"
		if !usererr.Is(err) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), caret) {
			t.Errorf("%s: want %q, got %v", marked, want, err)
		}
	}
}

func sumOf(columns int) string {
	names := make([]string, columns)
	for j := range names {
		names[j] = fmt.Sprint("x", j)
	}
	return strings.Join(names, "+")
}

func TestEverythingIsBounded(t *testing.T) {
	for want, text := range map[string]string{
		"characters":     "y ~ " + strings.Repeat("a", MaxLength),
		"nested":         "y ~ " + strings.Repeat("(", 1000),
		"32 deep":        "y ~ I(" + strings.Repeat("-", 1000) + "a)",
		"parts":          "y ~ I(" + sumOf(MaxSize) + ")",
		"too many terms": "y ~ (" + sumOf(60) + ")^60",
		"limit is 1000":  "y ~ (" + sumOf(500) + ")^2",
	} {
		if _, err := Parse(text); !usererr.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %.200v", want, err)
		}
	}
	if _, err := Parse("y ~ " + sumOf(5000)); err != nil {
		t.Errorf("a long list of columns: %v", err)
	}
}

// sample has the same numbers in every column, and the label in its first row.
type sample []float64

func (s sample) Numbers(string) ([]float64, error) { return s, nil }

func (s sample) Matches(string, string) ([]float64, error) {
	return append([]float64{1}, make([]float64, len(s)-1)...), nil
}

func (s sample) evaluate(e *Expr) ([]float64, error) {
	program, err := e.Bind(s)
	values := make([]float64, len(s))
	if err == nil {
		program.Evaluate(values)
	}
	return values, err
}

func TestExpressionsMeanWhatTheyDoInR(t *testing.T) {
	na := math.NaN()
	for text, want := range map[string][]float64{
		"-x^2":                   {-16, -1, na},
		"2^-x":                   {0.0625, 0.5, na},
		"2^x^0.5":                {4, 2, na},
		"8 / x / 2 - 1 - 1":      {-1, 2, na},
		"!x > 2":                 {0, 1, na},
		"x > 2 | TRUE":           {1, 1, 1},
		"x > 2 & FALSE":          {0, 0, 0},
		"x < 2 | x > 3 & x > 9":  {0, 1, na},
		"pmin(x, 3, 2 * x)":      {3, 1, na},
		"pmax(sqrt(x), 1.5)":     {2, 1.5, na},
		"log2(x) + log10(100)":   {4, 2, na},
		"abs(log(exp(-x)))":      {4, 1, na},
		"log1p(x - x) + .5e+1":   {5, 5, na},
		`("a" != ward) * 3 + +1`: {1, 4, 4},
	} {
		e, err := ParseExpr("weights", text)
		if err != nil {
			t.Fatal(err)
		}
		got, err := sample{4, 1, na}.evaluate(e)
		if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 || math.IsNaN(a) && math.IsNaN(b) }) {
			t.Errorf("%s gives %v, %v; want %v", text, got, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"y ~ a * b - 1", "log(y) ~ (. + `a b`)^2 + offset(log(n))", "cbind(a, n - a) ~ factor(x > 1):site()",
		`Surv(t, s == "dead") ~ a/b + c %in% d + strata(e, f)`, "y ~ I(!(-pmin(a, 1e3) >= 2) & b | TRUE)", "y ~ 1:0 * -(a - 1)",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text)
		var terms *Terms
		if err == nil {
			terms, err = parsed.Expand([]string{"u", "v"})
		}
		if err != nil {
			if !usererr.Is(err) {
				t.Fatalf("%q gives an error that is not the user's: %v", text, err)
			}
			return
		}
		all := slices.Concat(parsed.Response, terms.Offsets, terms.Strata)
		for _, v := range terms.Variables {
			if v.Role != Site {
				all = append(all, v.Expr)
			}
		}
		for _, e := range all {
			if values, err := (sample{2, 0, -1}).evaluate(e); err != nil {
				t.Fatalf("%s of %q gives %v, %v", e, text, values, err)
			}
			if e.Column() != "" {
				continue
			}
			if again, err := ParseExpr("name", e.String()); err != nil || again.key() != e.key() {
				t.Fatalf("the name %s, from %q, does not read back: %v", e, text, err)
			}
		}
	})
}
