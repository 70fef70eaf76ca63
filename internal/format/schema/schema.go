package schema

import "encoding/json"

// schema is the part of JSON Schema, draft 2020-12, that forms need.
type schema struct {
	Dialect              string             `json:"$schema,omitempty"`
	Title                string             `json:"title,omitempty"`
	Description          string             `json:"description,omitempty"`
	Ref                  string             `json:"$ref,omitempty"`
	Type                 string             `json:"type,omitempty"`
	Enum                 []string           `json:"enum,omitempty"`
	Pattern              string             `json:"pattern,omitempty"`
	MinLength            int                `json:"minLength,omitempty"`
	Minimum              *float64           `json:"minimum,omitempty"`
	ExclusiveMinimum     *float64           `json:"exclusiveMinimum,omitempty"`
	Maximum              *float64           `json:"maximum,omitempty"`
	ExclusiveMaximum     *float64           `json:"exclusiveMaximum,omitempty"`
	Items                *schema            `json:"items,omitempty"`
	MinItems             int                `json:"minItems,omitempty"`
	Required             []string           `json:"required,omitempty"`
	Properties           map[string]*schema `json:"properties,omitempty"`
	PatternProperties    map[string]*schema `json:"patternProperties,omitempty"`
	AdditionalProperties *bool              `json:"additionalProperties,omitempty"`
	AnyOf                []*schema          `json:"anyOf,omitempty"`
	AllOf                []*schema          `json:"allOf,omitempty"`
	If                   *schema            `json:"if,omitempty"`
	Then                 *schema            `json:"then,omitempty"`
	Definitions          map[string]*schema `json:"$defs,omitempty"`
}

// Named has the schema define the form once, under name, however often it is used.
func (f Form) Named(name string) Form {
	define := f.schema
	f.schema = func(definitions map[string]*schema) *schema {
		if definitions[name] == nil {
			definitions[name] = define(definitions)
		}
		return &schema{Ref: "#/$defs/" + name}
	}
	return f
}

// Schema returns the JSON Schema of a file of this form.
func (f Form) Schema(title string) ([]byte, error) {
	definitions := map[string]*schema{}
	root := f.schema(definitions)
	root.Dialect, root.Title, root.Definitions = "https://json-schema.org/draft/2020-12/schema", title, definitions
	text, err := json.MarshalIndent(root, "", "  ")
	return append(text, '\n'), err
}
