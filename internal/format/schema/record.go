package schema

import (
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
)

// Field is one key of a map.
type Field struct {
	Key, Help string
	Form      Form
	required  bool
}

// Optional returns a field that may be left out.
func Optional(key string, form Form, help string) Field {
	return Field{Key: key, Help: help, Form: form}
}

// Required returns a field that must be given.
func Required(key string, form Form, help string) Field {
	return Field{Key: key, Help: help, Form: form, required: true}
}

// extensionPrefix marks keys that are not read, such as a home for anchors.
const extensionPrefix = "x-"

// Record accepts a map with these fields and no other. The owner names the map in messages.
func Record(owner string, fields ...Field) Form {
	return Form{
		what: "a map with keys such as " + fields[0].Key, kinds: []yamltree.Kind{yamltree.Map}, keys: keysOf(fields),
		check: func(_ string, node *yamltree.Node, faults *yamltree.Faults) bool {
			checkFields(owner, fields, node, faults)
			return true
		},
		schema: func(definitions map[string]*schema) *schema {
			s := &schema{
				Type: "object", Properties: map[string]*schema{}, AdditionalProperties: new(false),
				PatternProperties: map[string]*schema{"^" + extensionPrefix: {}},
			}
			for _, field := range fields {
				s.Properties[field.Key] = field.Form.schema(definitions)
				s.Properties[field.Key].Description = field.Help
				if field.required {
					s.Required = append(s.Required, field.Key)
				}
			}
			return s
		},
	}
}

func keysOf(fields []Field) []string {
	keys := make([]string, len(fields))
	for i, field := range fields {
		keys[i] = field.Key
	}
	return keys
}

func checkFields(owner string, fields []Field, node *yamltree.Node, faults *yamltree.Faults) {
	keys := keysOf(fields)
	blamed := map[string]bool{} // so that a misspelt or blank key is not called missing too
	for _, entry := range node.Entries() {
		key := entry.Key.Text()
		switch i := slices.Index(keys, key); {
		case strings.HasPrefix(key, extensionPrefix):
		case i < 0:
			faults.Add(unknownKey(owner, entry, fields))
			if nearest, isClose := nearest(key, keys); isClose {
				blamed[nearest] = true
			}
		case entry.Value.Kind() != yamltree.Null:
			fields[i].Form.Check(key, entry.Value, faults)
		case !fields[i].Form.admits(yamltree.Map):
			// A section may be blank, as when its lines are commented out. A blank value is a slip,
			// and null is what programs write for NaN.
			faults.At(entry.Key.At, "%s has no value", key).WithFix("write %s, or remove the key", fields[i].Form.what)
			blamed[key] = true
		}
	}
	for _, field := range fields {
		if field.required && node.Get(field.Key) == nil && !blamed[field.Key] {
			faults.At(node.At, "%s needs the key %q", owner, field.Key).WithFix("add %s: %s", field.Key, field.Help)
		}
	}
}

func unknownKey(owner string, entry yamltree.Entry, fields []Field) *usererr.Error {
	bad := Unknown(entry.Key, "key", keysOf(fields))
	bad.Cause += " in " + owner
	var homes []string
	for _, field := range fields {
		if slices.Contains(field.Form.keys, entry.Key.Text()) {
			homes = append(homes, field.Key)
		}
	}
	if homes != nil {
		return bad.WithFix("indent it under %s; or %s", alternatives(homes), bad.Fix)
	}
	if entry.Value.Kind() != yamltree.Null {
		return bad
	}
	if _, isNumber := entry.Key.Number(); isNumber {
		return bad.WithFix("a comma ends a value: write a number as 0.5 or 1000000, and a list as [1, 2]")
	}
	if text := entry.Key.Text(); strings.Count(text, ")") > strings.Count(text, "(") {
		return bad.WithFix("a comma ends a value: put an expression that has one in quotes")
	}
	if gluedKey.MatchString(entry.Key.Text()) {
		return bad.WithFix(`write "key: value", with a colon and a space`)
	}
	return bad
}

// Variant is one choice of a [Tagged] map.
type Variant struct {
	Name, Help string
	Fields     []Field
}

// Tagged accepts a map whose tag picks the variant that says which other keys it has.
// The noun says what the map is.
func Tagged(noun, tag string, variants ...Variant) Form {
	var names []string
	var records []Form
	loose := []Field{{Key: tag}} // for a map whose variant is unknown: any variant's keys pass
	for _, variant := range variants {
		names = append(names, variant.Name)
		fields := append([]Field{Required(tag, Literal(variant.Name), variant.Help)}, variant.Fields...)
		records = append(records, Record("the "+variant.Name+" "+noun, fields...))
		for _, field := range variant.Fields {
			if !slices.ContainsFunc(loose, func(known Field) bool { return known.Key == field.Key }) {
				loose = append(loose, Optional(field.Key, anything, ""))
			}
		}
	}
	loose[0] = Required(tag, Word(noun+" "+tag, names...), alternatives(names))
	return Form{
		what: "a map such as {" + tag + ": " + names[0] + "}", kinds: []yamltree.Kind{yamltree.Map}, keys: keysOf(loose),
		check: func(key string, node *yamltree.Node, faults *yamltree.Faults) bool {
			if i := slices.Index(names, node.Get(tag).Text()); i >= 0 {
				return records[i].check(key, node, faults)
			}
			checkFields("the "+noun, loose, node, faults)
			return true
		},
		schema: func(definitions map[string]*schema) *schema {
			s := &schema{Type: "object", Required: []string{tag}, Properties: map[string]*schema{tag: {Enum: names}}}
			for i, name := range names {
				chosen := &schema{Required: []string{tag}, Properties: map[string]*schema{tag: {Enum: []string{name}}}}
				s.AllOf = append(s.AllOf, &schema{If: chosen, Then: records[i].schema(definitions)})
			}
			return s
		},
	}
}

var anything = Form{
	kinds: []yamltree.Kind{yamltree.Scalar, yamltree.List, yamltree.Map},
	check: func(string, *yamltree.Node, *yamltree.Faults) bool { return true },
}
