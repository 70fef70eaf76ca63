package predict

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/model/inference"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

type rowCopy struct{ datafit.RowLoss }

func (rowCopy) Name() string { return "copy" }

type jointCopy struct{ datafit.JointLoss }

func (jointCopy) Name() string { return "copy" }

// copyOf returns the loss under another name, and of another type.
func copyOf(loss datafit.Loss) datafit.Loss {
	if row, ok := loss.(datafit.RowLoss); ok {
		return rowCopy{row}
	}
	return jointCopy{loss.(datafit.JointLoss)}
}

// answer is all that a user gets of a fit. A method that refuses it leaves the status empty.
type answer struct {
	status              driver.Status
	message, prediction string
	x, standardErrors   []float64
}

func fitBy(t *testing.T, method string, study methodtest.Study) answer {
	t.Helper()
	families := driver.Families{splitting.Family: splitting.NewSite, inference.Family: inference.NewSite}
	maps.Copy(families, auto.Families)
	problem := study.Problem()
	problem.Settings.Name, problem.Stop.MaxCycles = method, 300
	if slices.Contains(splitting.Names, method) {
		problem.Stop.Cycles, problem.Stop.Rule = 5, driver.RuleStep
	}
	p, ring := drivertest.Setup(t, problem, study.Sites, families)
	m, err := auto.New(t.Context(), method, p, ring)
	if slices.Contains(splitting.Names, method) {
		m, err = splitting.New(t.Context(), p, ring)
	}
	if err != nil {
		return answer{message: strings.ReplaceAll(err.Error(), study.Loss.Name(), "")}
	}
	outcome := methodtest.Must(driver.Drive(t.Context(), p, m))
	a := answer{status: outcome.Status, message: outcome.Cause, x: outcome.X}
	if !a.status.Succeeded() {
		return a
	}
	if inverse := methodtest.Must(auto.InverseHessian(t.Context(), p, ring, a.x)); inverse != nil {
		request := inference.Request{Problem: p, X: a.x, Objective: outcome.Objective, Inverse: inverse, Errors: inference.Robust}
		a.standardErrors = methodtest.Must(inference.Estimate(t.Context(), ring, request)).StandardErrors
	}
	r, site := &result.Result{Status: a.status, X: a.x, Model: new(result.Model)}, study.Sites[0]
	if study.Variables.Blocks() > 1 {
		r.Model.Classes = []string{"low", "middle", "high"}
	}
	predictions := newPredictions(r, study.Loss, datafit.Data{
		Matrix: site.Rows, Target: site.Target, Weights: site.Weights, Offset: site.Offset, Time: site.Time, Strata: site.Strata,
	})
	var table strings.Builder
	if err := predictions.WriteCSV(&table); err != nil {
		t.Fatal(err)
	}
	a.prediction = table.String() + strings.Join(predictions.Summary(), "\n")
	return a
}

func TestALossUnderAnotherNameGetsTheSameAnswers(t *testing.T) {
	for _, kind := range datafit.Kinds {
		for _, separated := range []bool{false, true} {
			study := methodtest.NewStudy(1, kind.Default(), 30)
			traits, renamed := study.Loss.Traits(), study
			renamed.Loss = copyOf(study.Loss)
			if separated && !traits.MaySeparate() {
				continue
			} else if separated {
				study.Separate()
			}
			for _, method := range slices.Concat(auto.Names, splitting.Names) {
				want, got := fitBy(t, method, study), fitBy(t, method, renamed)
				if got.status != want.status || got.message != want.message || got.prediction != want.prediction ||
					!floats.Same(got.x, want.x) || !floats.Same(got.standardErrors, want.standardErrors) {
					t.Errorf("%s by %s: the copy gets %+v, and the original %+v", kind.Name, method, got, want)
				}
				if separated && got.status == driver.Solved {
					t.Errorf("%s by %s: solved, though it has no minimum", kind.Name, method)
				}
				hasErrors := !separated && traits.Dispersion != datafit.NoLikelihood
				if method == auto.Newton && ((got.standardErrors != nil) != hasErrors || (got.status == driver.Unbounded) != separated) {
					t.Errorf("%s, separated %t: %s (%s), with the errors %v", kind.Name, separated, got.status, got.message, got.standardErrors)
				}
			}
		}
	}
}
