package inference_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
)

type vector = []float64

// solve fits a model to 24 generated rows at two sites. Each cluster lies at one.
func solve(t *testing.T, text string) *result.Result {
	t.Helper()
	dir, tables := t.TempDir(), map[string]string{}
	for i := range 24 {
		name := []string{"a.csv", "b.csv"}[i/12]
		if tables[name] == "" {
			tables[name] = "u,v,count,event,size,w,group\n"
		}
		tables[name] += fmt.Sprintf("%d,%g,%d,%d,%d,%d,%d\n", i%7, float64(i*i%11)/2, i*i*3%13, min(1, i%3), 1+i*5%9, 1+i%4, i/3)
	}
	tables["problem.yaml"] = text + "\nsites: [{name: a, data: a.csv}, {name: b, data: b.csv}]"
	for name, content := range tables {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	p, err := problemfile.Load(filepath.Join(dir, "problem.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	r, err := coordinator.Run(t.Context(), p, coordinator.Options{Dial: launch.Direct, Private: true})
	if err != nil || !r.Status.Succeeded() {
		t.Fatalf("%s: %v, %+v", text, err, r)
	}
	return r
}

// The wanted values are from R's glm, MASS, survival and sandwich on the same rows: the first variable's
// standard error, p and lower bound; its covariance with the second; the deviance, the null deviance and the AIC, with 0 for none.
func TestInferenceAgreesWithR(t *testing.T) {
	for model, want := range map[string]vector{
		"loss: least_squares, target: count, features: [u, v]":                   {0.455052922, 0.688415089, -1.13135936, -0.00884668587, 419.238979, 422.625, 144.758344},
		"loss: least_squares, target: count, features: [u, v], intercept: false": {0.423185041, 0.0868933175, -0.119270413, -0.168590961, 633.516759, 1251, 152.666633},
		"loss: logistic, target: event, features: [u, v]":                        {0.2175039, 0.83589923, -0.381245692, -0.00246546313, 30.4462467, 30.5526801, 36.4462467},
		"loss: poisson, target: count, features: [u, v]":                         {0.042312598, 0.453950011, -0.114616789, -6.18266603e-05, 85.5393524, 86.1175876, 167.430851},
		"loss: poisson, target: count, features: [u, v], errors: robust":         {0.0661046398, 0.631707282, -0.161248334, -5.6476033e-05, 85.5393524, 86.1175876, 167.430851},
		"loss: poisson, target: count, features: [u, v], errors: quasi":          {0.077935166, 0.688442007, -0.193760671, -0.000209750659, 85.5393524, 86.1175876, 0},
		"loss: poisson, formula: count ~ u + v, cluster: group":                  {0.0572515648, 0.579958387, -0.143896626, 0.00103283827, 85.5393524, 86.1175876, 167.430851},
		"loss: logistic, formula: event ~ u + v + offset(log(size)), weights: w": {0.148644407, 0.748079084, -0.243597073, -0.000552334892, 68.5963213, 71.7429809, 74.5963213},
		"loss: logistic, formula: event ~ u + v, weights: w / 2":                 {0.201287475, 0.884176702, -0.423839075, -0.000930879022, 37.5583823, 38.1908501, 42.6959265},
		"loss: logistic, formula: count / 12 ~ u + v, weights: 12 * w":           {0.0390071654, 0.124589968, -0.136359442, -3.7603973e-05, 443.072527, 456.732513, 510.633572},
		"loss: poisson, formula: count ~ 0 + u + v + I(u + v)":                   {0.035376474, 4.15027516e-10, 0.151705097, -0.00126994131, 166.844107, 351.456697, 246.735605},
		"loss: cox, formula: 'Surv(size, event) ~ u + v + I(2 * u)'":             {0.148145811, 0.193134757, -0.0975692045, 0.00282564806, 0, 0, 51.1059204},
		"loss: gamma, formula: size ~ u + v, weights: w":                         {0.055552628, 0.181153647, -0.192364805, -0.000129574504, 19.8764665, 22.0915323, 287.520173},
		"loss: gamma, formula: size ~ u + v, weights: w, errors: robust":         {0.0435507584, 0.0922234238, -0.167405551, -9.85422893e-05, 19.8764665, 22.0915323, 287.520173},
		"loss: negative_binomial, formula: count ~ u + v":                        {0.0851962394, 0.672380502, -0.203009617, -0.000298529554, 27.7138295, 27.8731486, 142.282665},
		"loss: cox, formula: 'Surv(size, event) ~ u + v'":                        {0.148145811, 0.193134757, -0.0975692045, 0.00282564806, 0, 0, 51.1059204},
		"loss: cox, formula: 'Surv(size, event) ~ u + v', cluster: group":        {0.0929235828, 0.0380116601, 0.0106643744, 0.00614759348, 0, 0, 51.1059204},
	} {
		t.Run(model, func(t *testing.T) {
			r := solve(t, "model: {"+model+"}")
			got := vector{r.StandardErrors[0], r.PValues[0], r.Lower95[0], r.Covariance[0][1]}
			for _, measure := range []*result.Number{r.Fit.Deviance, r.Fit.NullDeviance, r.Fit.AIC} {
				if got = append(got, 0); measure != nil {
					got[len(got)-1] = float64(*measure)
				}
			}
			for k := range want {
				if !(math.Abs(got[k]-want[k]) <= 1e-6*math.Abs(want[k])) {
					t.Fatalf("got %v, want %v", got, want)
				}
			}
		})
	}
}

func TestEveryMethodGivesTheSameErrors(t *testing.T) {
	const model = "model: {loss: logistic, target: event, features: [u, v], errors: robust}\nmethod: "
	want := solve(t, model+"newton")
	for _, method := range []string{"auto", "admm", "working-set", "fista"} {
		methodtest.Near(t, solve(t, model+method).StandardErrors, want.StandardErrors, 1e-4)
	}
}

func TestWarningsNameTheRemedy(t *testing.T) {
	const counts = "model: {loss: poisson, target: count, features: [u, v]"
	for text, want := range map[string]string{
		counts + "}":                "errors: quasi",
		counts + ", errors: quasi}": "",
		"model: {loss: negative_binomial, theta: 50, formula: count ~ u}": "leave out theta",
		"model: {loss: poisson, formula: count ~ u, cluster: group}":      "only 8 clusters",
		counts + ", errors: robust}\nterms: [{type: l1, weight: 0.1}]":    "no standard errors",
	} {
		if got := strings.Join(solve(t, text).Warnings, " "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s warns %q, want %q", text, got, want)
		}
	}
}

func TestOnlyAFormulaDropsTheColumnsThatOthersDetermine(t *testing.T) {
	for model, want := range map[string]string{
		"loss: least_squares, formula: 'count ~ factor(u > 2):factor(event)'":          "sss-s",
		"loss: multinomial, formula: 'pmin(w, 3) ~ factor(u > 2):factor(group > 3)'":   "sss-ssss-s",
		"loss: least_squares, target: count, features: [u, group], subset: group == 2": "s--",
	} {
		got := ""
		for _, standardError := range solve(t, "model: {"+model+"}").StandardErrors {
			got += map[bool]string{false: "s", true: "-"}[math.IsNaN(standardError)]
		}
		if got != want {
			t.Errorf("%s has the errors %s, want %s", model, got, want)
		}
	}
}

func TestQuasiErrorsNeedADispersion(t *testing.T) {
	for _, model := range []string{"loss: cox, formula: Surv(size) ~ u", "loss: multinomial, formula: w ~ u"} {
		path := filepath.Join(t.TempDir(), "problem.yaml")
		if err := os.WriteFile(path, []byte("model: {errors: quasi, "+model+"}\nsites: [a, b]"), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := problemfile.Load(path); err == nil || !strings.Contains(err.Error(), "no dispersion") {
			t.Errorf("%s: got %v", model, err)
		}
	}
}

func TestACollinearColumnDoesNotSlowTheSearchForTheta(t *testing.T) {
	const model = "model: {loss: negative_binomial, formula: count ~ u + v"
	want := solve(t, model+"}")
	for _, extra := range []string{" + I(0 * u)}", " + I(u + v)}"} {
		got := solve(t, model+extra)
		methodtest.Near(t, got.StandardErrors[:2], want.StandardErrors[:2], 1e-6)
		if got.X[2] != 0 || got.Rounds > 2*want.Rounds {
			t.Errorf("%s: got %v in %d rounds, against %d", extra, got.X, got.Rounds, want.Rounds)
		}
	}
}
