package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
	//go:embed live.js
	script string

	pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{"text": safetext.Lines}).Parse(layout + pathLayout))
)

// view is the page's content. The template escapes it.
type view struct {
	Name    string
	Verdict verdict
	Plan    *result.Plan
	Charts  []chart
	Answer  *answer
	Paths   []pathChart
	// Fit has the measures of a model's fit, and Errors the kind of its standard errors.
	Fit    []figure
	Errors string
	Sites  sites
	Style  template.CSS
	// Script is empty unless the page is live. ScriptHash lets the browser run it, and no other.
	Script     template.JS
	ScriptHash string
}

type verdict struct {
	// Tone is the style: good, fair, bad or busy.
	Tone, Status, Message string
	Warnings              []string
	Figures               []figure
}

type figure struct{ Label, Value string }

// Write writes the page as it stands, with no script.
func (r *Recorder) Write(w io.Writer) error { return render(w, r.snapshot(), false) }

func render(w io.Writer, j job, live bool) error {
	v := view{Name: j.name, Verdict: verdictOf(j), Plan: j.plan, Charts: chartsOf(j.history), Sites: sitesOf(j), Style: template.CSS(style)}
	if j.final != nil && len(j.final.X) > 0 {
		v.Fit, v.Errors, v.Paths = figuresOf(j.final.Fit), j.final.Errors, pathChartsOf(j.final)
		var err error
		if v.Answer, err = answerOf(j.final); err != nil {
			return err
		}
	}
	if live {
		source := strings.ReplaceAll(script, "\r", "") // a browser hashes it with plain line ends
		sum := sha256.Sum256([]byte(source))
		v.Script, v.ScriptHash = template.JS(source), base64.StdEncoding.EncodeToString(sum[:])
	}
	return pageTemplate.Execute(w, v)
}

func figuresOf(fit *result.Fit) (figures []figure) {
	if fit == nil {
		return nil
	}
	for _, m := range fit.Measures() {
		value := significant(m.Value, 6)
		if m.Count {
			value = humanize.Commaf(float64(m.Value))
		}
		figures = append(figures, figure{m.Label, value})
	}
	return figures
}

func verdictOf(j job) verdict {
	switch {
	case j.final != nil:
		return finalVerdict(j.final)
	case j.failure != "":
		return verdict{Tone: "bad", Status: "failed", Message: j.failure}
	}
	v := verdict{Tone: "busy", Status: "starting", Message: "The sites are opening the job."}
	if j.plan != nil {
		v.Status, v.Message, v.Warnings = "running", "No answer yet: the figures below are those of the latest cycle.", j.plan.Warnings
	}
	if missing := missingNames(j.ring); missing != "" {
		v.Tone, v.Status, v.Message = "fair", "waiting", "Waiting for "+missing+"."
	}
	if len(j.history) > 0 {
		last := j.history[len(j.history)-1]
		v.addMeasures(result.Number(last.Objective), result.Number(last.ConstraintValue), result.Number(last.Residual), result.Number(last.ConstraintResidual))
		if last.Fits.All > 0 {
			v.Message = fmt.Sprintf("%d of the path's %d fits are certified.", last.Fits.Certified, last.Fits.All)
		}
		v.addCosts(last.Cycle, last.Rounds, last.Elapsed.Seconds())
	}
	return v
}

func finalVerdict(r *result.Result) verdict {
	v := verdict{Tone: "bad", Status: string(r.Status), Message: r.Message, Warnings: r.Warnings}
	if r.Status == driver.Solved {
		v.Tone = "good"
	} else if r.Status.Succeeded() {
		v.Tone = "fair"
	}
	v.addMeasures(r.Objective, r.ConstraintValue, r.Residual, r.ConstraintResidual)
	v.addCosts(r.Cycles, r.Rounds, r.Seconds)
	v.Figures = append(v.Figures, figure{"traffic", humanize.Bytes(uint64(r.Bytes))})
	return v
}

func (v *verdict) addMeasures(objective, constraintValue, residual, constraintResidual result.Number) {
	add := func(label string, value result.Number, digits int, evenZero bool) {
		if value.Known() && (value != 0 || evenZero) {
			v.Figures = append(v.Figures, figure{label, significant(value, digits)})
		}
	}
	add("objective", objective, 9, true)
	add("residual", residual, 2, true)
	add("constraint value", constraintValue, 4, false)
	add("constraint residual", constraintResidual, 2, false)
}

func (v *verdict) addCosts(cycles, rounds int, seconds float64) {
	v.Figures = append(v.Figures,
		figure{"cycles", humanize.Comma(int64(cycles))}, figure{"rounds", humanize.Comma(int64(rounds))}, figure{"time", duration(seconds)})
}

func missingNames(ring []result.Presence) string {
	const mostNamed = 10
	var names []string
	for _, site := range ring {
		if site.Missing {
			names = append(names, site.Name)
		}
	}
	if len(names) > mostNamed {
		names = append(slices.Clip(names[:mostNamed]), fmt.Sprintf("and %d more", len(names)-mostNamed))
	}
	return strings.Join(names, ", ")
}
