package problemfile

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
)

var infinity = regexp.MustCompile(`\.inf\b`)

// validator checks YAML with libraries that share nothing with the forms.
func validator(t *testing.T, name string) func(text string) error {
	t.Helper()
	text, err := Schema(name)
	if err != nil {
		t.Fatal(err)
	}
	tree, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	compiler := jsonschema.NewCompiler()
	if err != nil || compiler.AddResource("urn:"+name, tree) != nil {
		t.Fatalf("the schema is not JSON: %v", err)
	}
	schema := compiler.MustCompile("urn:" + name)
	return func(text string) error {
		var value any
		if err := yaml.Unmarshal([]byte(infinity.ReplaceAllString(text, "inf")), &value); err != nil {
			return err
		}
		asJSON, _ := json.Marshal(value)
		instance, err := jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))
		if err != nil {
			return err
		}
		return schema.Validate(instance)
	}
}

func TestTheSchemaAgreesWithTheLoader(t *testing.T) {
	problem, site := validator(t, "problem"), validator(t, "site")
	if err := problem(fullProblem); err != nil {
		t.Error(err)
	}
	if err := site(fullSite); err != nil || site(fullProblem) == nil {
		t.Errorf("the site schema is wrong: %v", err)
	}
	for term := range valuesAtX0 {
		if err := problem("terms: [" + term + "]"); err != nil {
			t.Errorf("%s: %v", term, err)
		}
	}
	for line := range malformed {
		if problem(line) == nil {
			t.Errorf("the schema accepts %s", line)
		}
	}
}

var (
	yamlBlock   = regexp.MustCompile("(?s)```ya?ml\n(.*?)```")
	roster      = regexp.MustCompile(`(?m)^coordinators:`)
	composeFile = regexp.MustCompile(`(?m)^services:`)
)

// examples returns the repository's YAML files and the YAML in its documents, each under its file's name.
func examples(t *testing.T) map[string][]string {
	t.Helper()
	found := map[string][]string{}
	repository := os.DirFS("../../..")
	err := fs.WalkDir(repository, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata") {
			return fs.SkipDir
		}
		suffix := filepath.Ext(path)
		if err != nil || suffix != ".yaml" && suffix != ".md" {
			return err
		}
		text, err := fs.ReadFile(repository, path)
		if suffix == ".yaml" && !composeFile.Match(text) {
			found[path] = []string{string(text)}
		}
		for _, block := range yamlBlock.FindAllSubmatch(text, -1) {
			if !roster.Match(block[1]) {
				found[path] = append(found[path], string(block[1]))
			}
		}
		return err
	})
	if err != nil || len(found) == 0 {
		t.Fatalf("found no examples: %v", err)
	}
	return found
}

func TestEveryExampleInTheRepositoryIsValid(t *testing.T) {
	problem, site := validator(t, "problem"), validator(t, "site")
	wellFormed := func(grammar schema.Form, text string) bool {
		var faults yamltree.Faults
		return grammar.Accepts(yamltree.Parse("", []byte(text), &faults)) && faults.Count() == 0
	}
	for path, texts := range examples(t) {
		for _, text := range texts {
			err := problem(text)
			if (err != nil || !wellFormed(problemForm, text)) && (site(text) != nil || !wellFormed(siteFileForm, text)) {
				t.Errorf("%s has neither a problem nor a site file in\n%s%v", path, text, err)
			}
		}
	}
}

func TestTheReferenceNamesEveryKeyAndType(t *testing.T) {
	reference, err := os.ReadFile("../../../docs/problem-file.md")
	if err != nil {
		t.Fatal(err)
	}
	var words []string
	for _, variant := range termVariants() {
		words = append(words, variant.Name)
	}
	for _, name := range SchemaNames {
		schema, _ := Schema(name)
		for _, key := range regexp.MustCompile(`"([a-z_]+)": \{\s+"description"`).FindAllSubmatch(schema, -1) {
			words = append(words, string(key[1]))
		}
	}
	for _, word := range append(words, Methods...) {
		if !strings.Contains(string(reference), "`"+word+"`") {
			t.Errorf("the reference lacks %s", word)
		}
	}
}
