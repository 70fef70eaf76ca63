package problemfile

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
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
	"auto", "newton", "interior-point", "admm", "working-set",
	"gfbp", "ipgm", "nfbp", "backward", "backward-tseng", "backward-primal-dual",
	"pgm", "fista", "inertial-fb", "apfbnsm",
}

// Forms that several keys share.
var (
	textForm    = schema.Text.Named("text")
	fileForm    = textForm.Called("a file's name")
	numberForm  = schema.Finite.Named("number")
	countForm   = schema.Whole(1, maxCount).Called("a whole number above 0").Named("count")
	nameList    = schema.List("a list of names", 1, textForm)
	namesForm   = schema.Either("a name or a list of names", textForm, nameList).Named("names")
	vectorForm  = vectorOf(numberForm).Named("vector")
	boundsForm  = vectorOf(schema.Bound).Named("bounds")
	weightsForm = vectorOf(schema.NonNegative).Named("weights")
	metricForm  = vectorOf(schema.Positive)
	matrixForm  = schema.Either("a list of rows or a file's name", schema.NotNumber,
		schema.List("a list of rows", 1, schema.List("a row, such as [1, 2]", 1, numberForm))).Named("matrix")
	methodName = schema.Word("method", Methods...).Named("method")

	useField = schema.Optional("use", schema.Word("use", "prox", "gradient").Named("use"), "how a ring method steps on it")

	batchField = schema.Optional("batch", schema.Either(`a number of rows or "all"`, countForm, schema.Literal("all")).Named("batch"),
		"how many rows make one component")

	versionField = schema.Optional("version", countForm, "the version of the file format, which is 1")
	schemaField  = schema.Optional("$schema", textForm, "where an editor finds the JSON Schema")
)

func vectorOf(entry schema.Form) schema.Form {
	return schema.Either(entry.What()+", a list of such or a file's name", entry, schema.NotNumber, schema.List("a list of numbers", 1, entry))
}

var problemForm = schema.Record("the problem",
	schema.Optional("variables", variablesForm, "a count, a list of names, or the shape of an image"),
	schema.Optional("model", modelForm, "one loss over the rows of every site that has data"),
	schema.Optional("terms", termsForm, "the public terms"),
	schema.Optional("constraint", constraintForm, "g: the answer must minimise it"),
	schema.Optional("path", pathForm, "fit the model at many weights λ of the public terms"),
	schema.Optional("cross_validation", crossValidationForm, "choose λ by the loss of held-out rows"),
	schema.Optional("sites", schema.List("a list of sites", 0, siteEntryForm), "the ring, in order"),
	schema.Optional("membership", membershipForm, "who makes up the ring"),
	schema.Optional("method", methodForm, "the method and its schedules"),
	schema.Optional("start", vectorForm, "the first point"),
	schema.Optional("stop", stopForm, "when the run ends"),
	schema.Optional("name", textForm, "the job's name"),
	versionField, schemaField,
)

var variablesForm = schema.Either("a count above 0, a list of names or {shape: [h, w]}",
	schema.Whole(1, MaxVariables), nameList,
	schema.Record("variables", schema.Required("shape", schema.List("[h, w] or [h, w, 3]", 2, countForm),
		"[h, w] for a grey image, [h, w, 3] for colour")))

var membershipForm = schema.Record("membership",
	schema.Optional("min_sites", schema.Whole(1, secagg.MaxSites), "with no sites listed, start once this many workers are there"),
	schema.Optional("late_join", schema.Bool, "take in workers that appear during the run"),
	schema.Optional("on_loss", schema.Word("on_loss", "wait", "continue"), "what to do when a site is lost"),
	schema.Optional("wait", schema.Duration, "how long to wait for a missing site"),
)

var scheduleForm = textForm.Called("an expression in k, L and Lg")

var methodForm = schema.Either("a method's name or a map", methodName, schema.Record("method",
	schema.Optional("name", methodName, "the method"),
	schema.Optional("step", scheduleForm, "the step α"),
	schema.Optional("penalty", scheduleForm, "the penalty β"),
	schema.Optional("inertia", scheduleForm, "the inertia θ"),
	schema.Optional("relaxation", scheduleForm, "the relaxation ρ"),
	schema.Optional("primal_step", scheduleForm, "τ of the saddle-point form"),
	schema.Optional("dual_step", scheduleForm, "σ of the saddle-point form"),
	schema.Optional("metric", metricForm, "the diagonal of the metric, over all variables"),
))

var stopForm = schema.Record("stop",
	schema.Optional("tolerance", schema.Positive, "the level at which the rule ends the run"),
	schema.Optional("rule", schema.Word("stop rule", driver.Rules...), "what is measured"),
	schema.Optional("cycles", countForm, "run exactly this many cycles, with no rule"),
	schema.Optional("max_cycles", countForm, "give up after this many cycles"),
	schema.Optional("max_time", schema.Duration, "give up after this long"),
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
	return nil, usererr.New("there is no schema called %q", name).WithFix("ask for problem or site")
}
