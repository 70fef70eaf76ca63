package ringsolve

import (
	"encoding/json"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Model is one loss over the rows of all sites. Each field means what the key of that name
// does under a problem file's model, and takes its default where it is left zero.
type Model struct {
	// Loss is a name such as "logistic" or "cox".
	Loss string
	// Parameter is the loss's own: tau, delta or theta.
	Parameter float64
	// Formula is in R's notation, such as "y ~ age + log(dose) + ward".
	Formula string
	// Weights and Subset are expressions, and Cluster is a column.
	Weights, Subset, Cluster string
	// Errors is "model", "quasi" or "robust".
	Errors string
	// Categories maps a column to its levels, the reference first. Those not listed are found at the sites.
	Categories map[string][]string
	// Positive and Negative are the response's labels that mean 1 and 0.
	Positive, Negative []string
	Standardize        bool
	// DropMissing is missing: drop.
	DropMissing bool
}

// check reads the model as a file's would be read, so that both have one set of rules.
func (m *Model) check() (*problemfile.Model, error) {
	if m == nil {
		return nil, nil
	}
	if m.Formula == "" {
		return nil, usererr.New("the Model has no Formula").WithFix(`set one, such as "y ~ ."`)
	}
	keys := map[string]json.RawMessage{}
	for key, text := range map[string]string{
		"loss": m.Loss, "formula": m.Formula, "weights": m.Weights, "subset": m.Subset, "cluster": m.Cluster, "errors": m.Errors,
	} {
		setKey(keys, key, text, text != "")
	}
	setKey(keys, "categories", m.Categories, len(m.Categories) > 0)
	setKey(keys, "positive", m.Positive, len(m.Positive) > 0)
	setKey(keys, "negative", m.Negative, len(m.Negative) > 0)
	setKey(keys, "standardize", true, m.Standardize)
	setKey(keys, "missing", "drop", m.DropMissing)
	if kind, known := datafit.Find(m.Loss); known && m.Parameter != 0 {
		if kind.Parameter.Name == "" {
			return nil, usererr.New("%s has no parameter", m.Loss).WithFix("leave Model.Parameter zero")
		}
		setKey(keys, kind.Parameter.Name, m.Parameter, true)
	}
	text, err := json.Marshal(keys)
	if err != nil {
		return nil, err
	}
	return problemfile.ParseModel(text)
}

// setKey writes null for a number that is not finite, which the reader refuses by its key.
func setKey[T bool | float64 | string | []string | map[string][]string](keys map[string]json.RawMessage, key string, value T, given bool) {
	if given {
		keys[key], _ = json.Marshal(value)
	}
}
