package problem

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/fault"
	"github.com/ringsolve/ringsolve/internal/form"
	"github.com/ringsolve/ringsolve/internal/secure"
	"github.com/ringsolve/ringsolve/internal/solver"
)

// Limits of the file format.
const (
	// MaxVariables is the most variables that a problem may have.
	MaxVariables = 50_000_000

	formatVersion = 1
	maxCount      = math.MaxInt32
)

// Methods lists the names that `method` takes.
var Methods = []string{
	"auto", "newton", "admm", "working-set",
	"gfbp", "ipgm", "nfbp", "backward", "backward-tseng", "backward-primal-dual",
	"pgm", "fista", "inertial-fb", "apfbnsm",
}

// Forms that several keys share.
var (
	textForm    = form.Text.Named("text")
	fileForm    = textForm.Called("a file's name")
	numberForm  = form.Finite.Named("number")
	countForm   = form.Whole(1, maxCount).Called("a whole number above 0").Named("count")
	nameList    = form.List("a list of names", 1, textForm)
	namesForm   = form.Either("a name or a list of names", textForm, nameList).Named("names")
	vectorForm  = vectorOf(numberForm).Named("vector")
	boundsForm  = vectorOf(form.Bound).Named("bounds")
	weightsForm = vectorOf(form.NonNegative).Named("weights")
	metricForm  = vectorOf(form.Positive)
	matrixForm  = form.Either("a list of rows or a file's name", form.NotNumber,
		form.List("a list of rows", 1, form.List("a row, such as [1, 2]", 1, numberForm))).Named("matrix")
	methodName = form.Word("method", Methods...).Named("method")

	useField = form.Optional("use", form.Word("use", "prox", "gradient").Named("use"), "how a ring method steps on it")

	batchField = form.Optional("batch", form.Either(`a number of rows or "all"`, countForm, form.Literal("all")).Named("batch"),
		"how many rows make one component")

	versionField = form.Optional("version", countForm, "the version of the file format, which is 1")
	schemaField  = form.Optional("$schema", textForm, "where an editor finds the JSON Schema")
)

func vectorOf(entry form.Form) form.Form {
	return form.Either(entry.What()+", a list of such or a file's name", entry, form.NotNumber, form.List("a list of numbers", 1, entry))
}

var problemForm = form.Record("the problem",
	form.Optional("variables", variablesForm, "a count, a list of names, or the shape of an image"),
	form.Optional("model", modelForm, "one loss over the rows of every site that has data"),
	form.Optional("terms", termsForm, "the public terms"),
	form.Optional("constraint", constraintForm, "g: the answer must minimise it"),
	form.Optional("sites", form.List("a list of sites", 0, siteEntryForm), "the ring, in order"),
	form.Optional("membership", membershipForm, "who makes up the ring"),
	form.Optional("method", methodForm, "the method and its schedules"),
	form.Optional("start", vectorForm, "the first point"),
	form.Optional("stop", stopForm, "when the run ends"),
	form.Optional("name", textForm, "the job's name"),
	versionField, schemaField,
)

var variablesForm = form.Either("a count above 0, a list of names or {shape: [h, w]}",
	form.Whole(1, MaxVariables), nameList,
	form.Record("variables", form.Required("shape", form.List("[h, w] or [h, w, 3]", 2, countForm),
		"[h, w] for a grey image, [h, w, 3] for colour")))

var membershipForm = form.Record("membership",
	form.Optional("min_sites", form.Whole(1, secure.MaxSites), "with no sites listed, start once this many workers are there"),
	form.Optional("late_join", form.Bool, "take in workers that appear during the run"),
	form.Optional("on_loss", form.Word("on_loss", "wait", "continue"), "what to do when a site is lost"),
	form.Optional("wait", form.Duration, "how long to wait for a missing site"),
)

var scheduleForm = textForm.Called("an expression in k, L and Lg")

var methodForm = form.Either("a method's name or a map", methodName, form.Record("method",
	form.Optional("name", methodName, "the method"),
	form.Optional("step", scheduleForm, "the step α"),
	form.Optional("penalty", scheduleForm, "the penalty β"),
	form.Optional("inertia", scheduleForm, "the inertia θ"),
	form.Optional("relaxation", scheduleForm, "the relaxation ρ"),
	form.Optional("primal_step", scheduleForm, "τ of the saddle-point form"),
	form.Optional("dual_step", scheduleForm, "σ of the saddle-point form"),
	form.Optional("metric", metricForm, "the diagonal of the metric, over all variables"),
))

var stopForm = form.Record("stop",
	form.Optional("tolerance", form.Positive, "the level at which the rule ends the run"),
	form.Optional("rule", form.Word("stop rule", solver.Rules...), "what is measured"),
	form.Optional("cycles", countForm, "run exactly this many cycles, with no rule"),
	form.Optional("max_cycles", countForm, "give up after this many cycles"),
	form.Optional("max_time", form.Duration, "give up after this long"),
)

// SchemaNames lists the kinds of file that have a [Schema].
var SchemaNames = []string{"problem", "site"}

// Schema returns the JSON Schema of "problem" or "site" files.
func Schema(name string) ([]byte, error) {
	switch name {
	case "problem":
		return problemForm.Schema("ringsolve problem file")
	case "site":
		return siteFileForm.Schema("ringsolve site file")
	}
	return nil, fault.New("there is no schema called %q", name).WithFix("ask for problem or site")
}
