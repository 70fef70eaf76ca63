package predict

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// fitted has the margin dose + 2·[ward is south] − 1.
func fitted(loss string) *result.Result {
	return &result.Result{
		Status: driver.Solved, Names: []string{"dose", "ward=south", dataset.InterceptName}, X: result.Vector{1, 2, -1},
		Model: &result.Model{
			Loss: loss, Tau: 0.25, Target: "y", Features: []string{"dose", "ward"},
			Categories: map[string][]string{"ward": {"north", "south"}}, Intercept: true,
		},
	}
}

func run(t *testing.T, r *result.Result, rows string) (table, summary string, err error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "rows")
	if err := os.WriteFile(path, []byte(rows), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := Rows(r, path, dataset.Format{})
	if err != nil {
		return "", "", err
	}
	var out strings.Builder
	err = p.WriteCSV(&out)
	return out.String(), strings.Join(p.Summary(), "\n"), err
}

func TestPredictions(t *testing.T) {
	headerless := fitted("least_squares")
	headerless.Model.Columns = []string{"dose", "y", "ward"}
	labelled := fitted("hinge")
	labelled.Model.Positive = []string{"yes"}
	unfinished := fitted("huber")
	unfinished.Status = driver.Limit
	sparse := &result.Result{
		Status: driver.Solved, Names: []string{"x1", "x2"}, X: result.Vector{1, -1},
		Model: &result.Model{Loss: "hinge", Features: []string{"x1", "x2"}},
	}
	for name, c := range map[string]struct {
		result               *result.Result
		rows, table, summary string
	}{
		"no target, other order": {
			fitted("least_squares"), "Ward;id;Dose\nsouth;a;0,5\nnorth;b;3\n", "row,prediction\n1,1.5\n2,2\n", "predicted 2 rows",
		},
		"rows stay aligned": {
			fitted("least_squares"), "dose,ward,y\n1,north,1\n,north,5\n,,\n2,?,5\n2,south,\n4,north,6\n,,\n",
			"row,prediction,observed\n1,0,1\n2,,5\n3,,\n4,,5\n5,3,\n6,3,6\n",
			"no prediction for 3 rows with a missing cell\non 2 rows with a target: RMSE 2.23607, mean absolute error 2, R² 0.2",
		},
		"logistic": {
			fitted("logistic"), "dose,ward,y\n1,north,1\n1000,north,1\n-1000,north,-1\n",
			"row,prediction,class,observed\n1,0.5,0,1\n2,1,1,1\n3,0,0,0\n", "AUC 1, accuracy 0.666667, log loss 0.231049",
		},
		"one class": {labelled, "dose,ward,y\n3,north,YES\n", "row,prediction,class,observed\n1,2,1,1\n", "AUC undefined, accuracy 1"},
		"poisson": {
			fitted("poisson"), "dose,ward,y\n1,north,0\n1,north,2\n", "row,prediction,observed\n1,1,0\n2,1,2\n", "mean deviance 1.38629, RMSE 1",
		},
		"quantile": {
			fitted("quantile"), "dose,ward,y\n1,north,4\n1,north,-4\n", "row,prediction,observed\n1,0,4\n2,0,-4\n",
			"quantile loss 2, share at or below the prediction 0.5",
		},
		"no header":                 {headerless, "2,7,north\n", "row,prediction,observed\n1,1,7\n", "RMSE 6"},
		"no header and no target":   {headerless, "2,north\n3,south\n", "row,prediction\n1,1\n2,4\n", "predicted 2 rows"},
		"a run that did not finish": {unfinished, "dose,ward\n1,north\n", "row,prediction\n1,0\n", `warning: the run ended "limit"`},
		"LIBSVM, an unseen feature": {sparse, "+1 1:2 9:5\n-1 2:3\n", "row,prediction,class,observed\n1,2,1,1\n2,-3,0,0\n", "AUC 1"},
		"LIBSVM with no labels":     {sparse, "1:2\n2:3\n", "row,prediction,class\n1,2,1\n2,-3,0\n", "predicted 2 rows"},
	} {
		table, summary, err := run(t, c.result, c.rows)
		if err != nil || table != c.table || !strings.Contains(summary, c.summary) {
			t.Errorf("%s: error %v\n%s%s\nwant\n%s%s", name, err, table, summary, c.table, c.summary)
		}
	}
}

func TestRefusals(t *testing.T) {
	const good = "dose,ward\n1,north\n"
	for want, c := range map[string]struct {
		change func(*result.Result)
		rows   string
	}{
		"no model":               {func(r *result.Result) { r.Model = nil }, good},
		"not known":              {func(r *result.Result) { r.Model.Loss = "other" }, good},
		"not those of its model": {func(r *result.Result) { r.Model.Intercept = false }, good},
		"not numbers":            {func(r *result.Result) { r.X[0] = math.NaN() }, good},
		`no column "ward"`:       {func(*result.Result) {}, "dose,y\n1,1\n"},
		"none of its levels":     {func(*result.Result) {}, "dose,ward\n1,west\n"},
	} {
		r := fitted("logistic")
		c.change(r)
		if _, _, err := run(t, r, c.rows); !usererr.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAUCCountsPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	scores, classes := make([]float64, 200), make([]float64, 200)
	for i := range scores {
		classes[i] = float64(random.IntN(2))
		scores[i] = float64(random.IntN(6)) + classes[i]
	}
	won, pairs := 0.0, 0.0
	for i := range scores {
		for k := range scores {
			if classes[i] > classes[k] {
				pairs++
				won += 0.5 + 0.5*(classOf(scores[i]-scores[k])-classOf(scores[k]-scores[i]))
			}
		}
	}
	if got := AUC(scores, classes); math.Abs(got-won/pairs) > 1e-12 {
		t.Errorf("got %v, want %v", got, won/pairs)
	}
}
