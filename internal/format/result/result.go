// Package result is the outcome of a job, and its file format.
package result

import (
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// Version is the format version of result files.
const Version = 1

// Result is the outcome of a job, in the data's units.
type Result struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	Method  string `json:"method"`
	// MethodReason says why auto chose Method.
	MethodReason       string        `json:"method_reason,omitempty"`
	Status             driver.Status `json:"status"`
	Message            string        `json:"message"`
	Warnings           []string      `json:"warnings,omitempty"`
	Model              *Model        `json:"model,omitempty"`
	Names              []string      `json:"names"`
	Shape              []int         `json:"shape,omitempty"`
	X                  Vector        `json:"x"`
	Average            Vector        `json:"average,omitempty"`
	Objective          Number        `json:"objective"`
	ConstraintValue    Number        `json:"constraint_value"`
	Residual           Number        `json:"residual"`
	ConstraintResidual Number        `json:"constraint_residual"`
	StandardErrors     Vector        `json:"standard_errors,omitempty"`
	Multipliers        []Multipliers `json:"multipliers,omitempty"`
	Inference
	Path    *Path   `json:"path,omitempty"`
	Cycles  int     `json:"cycles"`
	Rounds  int     `json:"rounds"`
	Sites   []Site  `json:"sites"`
	Bytes   int64   `json:"bytes"`
	Seconds float64 `json:"seconds"`
}

// Model is what a prediction needs besides the coefficients.
type Model struct {
	Loss  string  `json:"loss"`
	Tau   float64 `json:"tau,omitempty"`
	Delta float64 `json:"delta,omitempty"`
	// Parameter is that of any other loss, such as theta, as given or as estimated.
	Parameter float64 `json:"parameter,omitempty"`
	// Classes are the levels of a multinomial target, the reference first.
	Classes []string `json:"classes,omitempty"`
	// Target is empty for LIBSVM files.
	Target        string              `json:"target"`
	Features      []string            `json:"features"`
	Columns       []string            `json:"columns,omitempty"`
	Categories    map[string][]string `json:"categories,omitempty"`
	Positive      []string            `json:"positive,omitempty"`
	Intercept     bool                `json:"intercept"`
	Negative      []string            `json:"negative,omitempty"`
	MissingValues table.Codes         `json:"missing_values,omitempty"`
	// Spec is empty for a plain list of columns. Under a formula, Target is what stands before its ~.
	design.Spec
	// References maps each category of a formula to its reference level.
	References map[string]string `json:"references,omitempty"`
	// Rows is the number of rows fitted, at all sites.
	Rows int `json:"rows"`
}

// Site is a party that took part.
type Site struct {
	Name string `json:"name"`
	// Rows were used for the model, and Dropped were left out for a missing cell.
	Rows    int `json:"rows"`
	Dropped int `json:"dropped"`
	// Seconds is the time that the site spent computing.
	Seconds float64 `json:"seconds"`
}
