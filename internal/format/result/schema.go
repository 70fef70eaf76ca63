package result

import (
	"encoding/json"
	"reflect"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// Schema returns the JSON Schema of result files. It follows from [Result], so the two cannot part.
func Schema() ([]byte, error) {
	number := &jsonschema.Schema{Types: []string{"null", "number"}}
	status := &jsonschema.Schema{Type: "string"}
	for _, each := range driver.Statuses {
		status.Enum = append(status.Enum, string(each))
	}
	schema, err := jsonschema.For[Result](&jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
		reflect.TypeFor[Number]():        number,
		reflect.TypeFor[Vector]():        {Type: "array", Items: number},
		reflect.TypeFor[driver.Status](): status,
	}})
	if err != nil {
		return nil, err
	}
	allowNewKeys(schema)
	schema.Schema, schema.Title = "https://json-schema.org/draft/2020-12/schema", "ringsolve result"
	text, err := json.MarshalIndent(schema, "", "  ")
	return append(text, '\n'), err
}

// allowNewKeys lets a later release's results pass, since the format gains keys without a new version.
func allowNewKeys(schema *jsonschema.Schema) {
	if schema == nil {
		return
	}
	if schema.Properties != nil {
		schema.AdditionalProperties = nil
	}
	allowNewKeys(schema.Items)
	for _, property := range schema.Properties {
		allowNewKeys(property)
	}
}
