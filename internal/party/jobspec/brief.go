// Package jobspec is what the two ends of a job tell each other when it is opened.
package jobspec

import (
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Brief is all that a site is told of a problem. It names no file.
type Brief struct {
	Name string `json:"name"`
	// Declared are the variables as the problem gives them; Count is 0 if it leaves them to the model.
	Declared          objective.Variables `json:"variables"`
	Model             *problemfile.Model  `json:"model,omitempty"`
	ModelIsConstraint bool                `json:"model_is_constraint,omitempty"`
	// Path reports that the model is fitted many times, with folds held out or not.
	Path bool `json:"path,omitempty"`
	// Method is the one asked for, which may be auto.
	Method string `json:"method"`
	// Describe asks for summaries of the model's columns, in place of a fit.
	Describe bool `json:"describe,omitempty"`
	// Fingerprint asks for [Reply.Fingerprint].
	Fingerprint bool `json:"fingerprint,omitempty"`
	// Unkeyed asks the sites that the coordinator runs itself for [Reply.Unkeyed].
	Unkeyed bool `json:"unkeyed,omitempty"`
	// Absent counts the sites that a check has left out because they are not there. It changes only a refusal's words.
	Absent int `json:"absent,omitempty"`
}

// BriefOf returns what the sites are told of p.
func BriefOf(p *problemfile.Problem) Brief {
	return Brief{
		Name: p.Name, Declared: p.Variables, Model: p.Model, ModelIsConstraint: p.ModelIsConstraint,
		Path: p.Path != nil, Method: p.Settings.Name,
	}
}

// Reply is all that a site tells the coordinator of itself alone.
type Reply struct {
	Rows    int `json:"rows"`
	Dropped int `json:"dropped"`
	// Features, or FeatureCount for a LIBSVM file, answers a brief that leaves the features open.
	Features     []string `json:"features,omitzero"`
	FeatureCount int      `json:"feature_count,omitempty"`
	// YesNo lists those of a plain list of features that the site writes as yes and no.
	YesNo []string `json:"yes_no,omitempty"`
	// Warnings are doubts about the site's data. Like its errors, they name a column or a line, and never a cell.
	Warnings []*usererr.Error `json:"warnings,omitempty"`
	// Findings answer a brief with a design that is not yet agreed.
	Findings *design.Findings `json:"findings,omitempty"`
	// MinCellRows is the site's policy. The first release has none.
	MinCellRows int `json:"min_cell_rows,omitempty"`
	// Pending reports that the site must be opened again once the features are agreed.
	Pending bool `json:"pending,omitempty"`
	// Methods are those that the site's policy allows; nil means all.
	Methods []string `json:"methods,omitempty"`
	// Supports lists the worker's features. The first release has none.
	Supports []driver.Feature `json:"supports,omitempty"`
	// Fingerprint is a digest of the site's rows and terms, by which it is known when it returns.
	Fingerprint []byte `json:"fingerprint,omitempty"`
	// KeyID tells which secret keyed Fingerprint. The first release keys nothing.
	KeyID []byte `json:"key_id,omitempty"`
	// Unkeyed is the digest as the first release made it, to compare with its checkpoints. No worker sends it.
	Unkeyed []byte `json:"unkeyed,omitempty"`
}

// Allows reports whether the site takes part in a job that runs method.
func (r Reply) Allows(method string) bool { return Allows(r.Methods, method) }

// Allows reports whether an allow-list admits method. A list with auto admits whatever auto may choose.
func Allows(list []string, method string) bool {
	return list == nil || slices.Contains(list, method) ||
		slices.Contains(list, driver.Auto) && slices.Contains(auto.Names, method)
}

// FeaturesOpen reports whether the sites' files must still tell what the variables are.
func (b Brief) FeaturesOpen() bool {
	if b.HasDesign() {
		return b.Model.Found == nil
	}
	return b.Model != nil && b.Model.Selection.Features == nil && b.Model.Selection.FeatureCount == 0
}

// WithFeatures returns the brief with its open features settled.
func (b Brief) WithFeatures(features []string, count int) Brief {
	model := *b.Model
	model.Selection.Features, model.Selection.FeatureCount = slices.Clone(features), count
	b.Model = &model
	return b
}

// Variables returns the problem's variables. The features must not be open.
func (b Brief) Variables() (objective.Variables, error) {
	variables := b.Declared
	if b.Model == nil {
		return variables, checkVariables(variables)
	}
	own, err := b.modelVariables()
	if err != nil {
		return variables, err
	}
	names := own.Names
	if variables.Count != 0 && variables.Count != len(names) {
		return variables, usererr.At(b.Model.Origin, "variables counts %d, and the model has %d, with its categories' levels and any %s",
			variables.Count, len(names), dataset.InterceptName).WithFix("leave out variables: the model gives them")
	}
	if err := b.checkNames(names); err != nil {
		return variables, err
	}
	if variables.Names == nil && variables.Shape == nil {
		variables.Names = names
	}
	variables.Count, variables.Intercept, variables.Margins, variables.Groups = len(names), own.Intercept, own.Margins, own.Groups
	return variables, checkVariables(variables)
}

func (b Brief) modelVariables() (objective.Variables, error) {
	model, err := b.Design()
	if err != nil {
		return objective.Variables{}, err
	}
	if model != nil {
		layout, err := model.Layout()
		if err != nil {
			return objective.Variables{}, err
		}
		return layout.Variables, nil
	}
	selection := b.Model.Selection
	if count := selection.FeatureCount; count < 0 || count > problemfile.MaxVariables {
		return objective.Variables{}, tooManyVariables(count)
	}
	return objective.Variables{Names: selection.Names(), Intercept: selection.Intercept}, nil
}

// checkNames refuses names under which one of the model's coefficients would pass for another.
func (b Brief) checkNames(names []string) error {
	if (b.HasDesign() || b.Model.Selection.Features == nil) && b.Declared.Names == nil {
		return nil // a design has checked its own, and x1, x2, … are distinct, and may be millions
	}
	places := make(map[string]int, len(names))
	for j, name := range names {
		if _, taken := places[variableKey(name)]; taken {
			return usererr.At(b.Model.Origin, "two of the model's variables would be named %q", name).
				WithFix("rename the column of that name, or leave it out of features")
		}
		places[variableKey(name)] = j
	}
	for j, name := range b.Declared.Names {
		if k, found := places[variableKey(name)]; found && k != j {
			return usererr.At(b.Model.Origin, "variables puts %q in place %d, and the model has it in place %d", name, j+1, k+1).
				WithFix("leave out variables: the model gives them, in the order of its features")
		}
	}
	return nil
}

// variableKey is equal for the same variable. Levels such as AA and Aa are distinct.
func variableKey(name string) string {
	column, level, _ := strings.Cut(name, "=")
	return dataset.NameKey(column) + "=" + level
}

func checkVariables(v objective.Variables) error {
	pixels := 1.0
	for _, side := range v.Shape {
		pixels *= float64(max(side, 0))
	}
	switch {
	case v.Count > problemfile.MaxVariables:
		return tooManyVariables(v.Count)
	case v.Count < 1:
		return usererr.New("the problem has no variables").WithFix("give the model a feature or an intercept")
	case v.Names != nil && len(v.Names) != v.Count, v.Shape != nil && pixels != float64(v.Count):
		return usererr.New("the variables' names or shape do not match their count")
	}
	return nil
}

func tooManyVariables(count int) error {
	return usererr.New("the problem has %d variables, and the limit is %d", count, problemfile.MaxVariables).WithFix("use fewer")
}
