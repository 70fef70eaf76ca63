package result

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

func TestResultsMeetTheirSchema(t *testing.T) {
	text, schemaErr := Schema()
	document, parseErr := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	compiler := jsonschema.NewCompiler()
	if err := errors.Join(schemaErr, parseErr, compiler.AddResource("result.json", document)); err != nil {
		t.Fatal(err)
	}
	r := Result{
		Version: Version, Status: driver.Solved, Names: []string{"a", "b"}, X: Vector{1, math.NaN()}, Objective: Number(math.Inf(1)),
		Model: &Model{Loss: "logistic"}, Inference: Inference{Covariance: []Vector{{1}}, Fit: &Fit{AIC: IfKnown(3)}},
	}
	var written strings.Builder
	if err := r.WriteJSON(&written); err != nil {
		t.Fatal(err)
	}
	for edit, valid := range map[[2]string]bool{
		{"", ""}: true, {`"name"`, `"later": 1, "name"`}: true,
		{`"solved"`, `"done"`}: false, {`"aic": 3`, `"aic": "3"`}: false, {`"x"`, `"y"`}: false,
	} {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(strings.Replace(written.String(), edit[0], edit[1], 1)))
		if err = errors.Join(err, compiler.MustCompile("result.json").Validate(value)); (err == nil) != valid {
			t.Errorf("with the edit %q: %v", edit, err)
		}
	}
}
