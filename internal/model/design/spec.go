// Package design makes a model's rows from a table: the design matrix, coded and named as R's
// model.matrix would, and the response, weights, offset and groups that go with it.
package design

// Spec is what a model asks of a table beyond a list of columns. Each is as it was written, or empty.
type Spec struct {
	Formula string `json:"formula,omitempty"`
	// Weights and Subset are expressions.
	Weights string `json:"weights,omitempty"`
	Subset  string `json:"subset,omitempty"`
	// Cluster and Folds are columns.
	Cluster string `json:"cluster,omitempty"`
	Folds   string `json:"folds,omitempty"`
}
