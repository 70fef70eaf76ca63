package yamltree

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

func flat(n *Node) string {
	var parts []string
	switch n.Kind() {
	case List:
		for _, item := range n.Items() {
			parts = append(parts, flat(item))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case Map:
		for _, entry := range n.Entries() {
			parts = append(parts, flat(entry.Key)+"="+flat(entry.Value))
		}
		return "{" + strings.Join(parts, " ") + "}"
	}
	return n.Text()
}

func parse(text string) (*Node, error) {
	var faults Faults
	root := Parse("f", []byte(text), &faults)
	return root, faults.Err()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "name: Zürich\nterms:\n  - {type: l1, over: [a, b]}\n"
	utf16, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(clean)
	for name, text := range map[string]string{
		"clean":                 clean,
		"BOM":                   "\ufeff" + clean,
		"UTF-16":                utf16,
		"code page":             strings.Replace(clean, "ü", "\xfc", 1),
		"a comment's code page": clean + "# \xc1\xe8\xf1\xf3",
		"code fence":            "```yaml\n" + clean + "```\n",
		"CRLF":                  strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                    strings.ReplaceAll(clean, "\n", "\r"),
		"no-break spaces":       strings.ReplaceAll(clean, " ", "\u00a0"),
		"tab after colon":       strings.ReplaceAll(clean, ": ", ":\t"),
		"trailing blanks":       strings.ReplaceAll(clean, "\n", " \t\n\t\n"),
		"curly quotes":          strings.Replace(clean, "Zürich", "“Zürich”", 1),
		"typeset dash":          strings.Replace(clean, "-", "–", 1),
		"markers":               "%YAML 1.2\n---\n" + clean + "...\n",
		"merge":                 "<<: {name: Zürich}\n<<: {terms: [{type: l1, over: [a, b]}], name: Bern}",
		"JSON":                  "{\n\t\"name\": \"Z\\u00fcrich\",\n\t\"terms\": [{\"type\":\"l1\",\"over\":[\"a\",\"b\"]}]}",
		"loose JSON":            "{\n\t\"name\": \"Zürich\",\n\t\"terms\": [{\"type\": \"l1\", \"over\": [\"a\", \"b\",]}],}",
	} {
		root, err := parse(text)
		if got, want := flat(root), "{name=Zürich terms=[{type=l1 over=[a b]}]}"; err != nil || got != want {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestFaultsHaveALineAndAFix(t *testing.T) {
	bomb := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i+1, i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
	}
	for text, want := range map[string]string{
		"":                          "f: the file is empty",
		"# nothing\n":               "f: the file is empty",
		"a: 1\n\nb: 2\na: 3":        `f:4: the key "a" is given twice, first on line 1`,
		"{\"a\": 1,\n\"a\": 2}":     `f:2: the key "a" is given twice`,
		"a:\n\tb: 1":                "f:2: this line is indented with a tab",
		"a: 1\n---\nb: 2":           "f:3: a second document",
		"a: 1\nb: [1, 2":            "f:2: this is not valid YAML",
		"a: 1\nb: *c":               "f:2: the alias *c has no anchor",
		"a: &a [*a]":                "f:1: the alias *a has no anchor",
		"a: 1\nb: \xc1\xe8\xf1\xf3": "f:2: this line is not in UTF-8",
		"a: ü\nb: f\xfcr":           "f:1: this line is not in UTF-8",
		strings.Repeat("a:\n- b: 1\n", maxKeys+1):         "f:40001: a map has more than 20000 keys",
		strings.Repeat("- a:\n", 2000):                    "f:1001: more than 1000 keys have no value",
		strings.Repeat("&a ", 100) + "1":                  "nested more than",
		strings.Repeat("a: ", 100) + "1":                  "nested more than",
		"a: !include b":                                   "f:1: the tag !include",
		"a: “b":                                           "f:1: the curly quote",
		`{\rtf1 a: 1}`:                                    "rich-text",
		bomb:                                              "aliases stand for more than",
		strings.Repeat("[", 100_000):                      "nested more than",
		strings.Repeat("- ", 100_000) + "a":               "nested more than",
		strings.Repeat("[", 99) + strings.Repeat("]", 99): "nested more than",
	} {
		_, err := parse(text)
		if all := usererr.All(err); len(all) != 1 || !strings.Contains(err.Error(), want) || all[0].Fix == "" {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestALongListOfSmallMapsIsWithinTheLimits(t *testing.T) {
	const items = maxKeys/2 + 1
	if root, err := parse(strings.Repeat("- a: {b: [1]}\n  c: &d 2\n", items)); err != nil || len(root.Items()) != items {
		t.Errorf("got %d items, %v", len(root.Items()), err)
	}
}

func TestScalars(t *testing.T) {
	scalar := func(text string) *Node { return &Node{kind: Scalar, text: text} }
	for text, want := range map[string]float64{
		"1e-6": 1e-6, "010": 10, "1_000": 1000, "−2": -2, ".5": 0.5, "+3.": 3, "-.inf": math.Inf(-1), "1e999": math.Inf(1),
		"0x10": 7, "1,5": 7, "": 7,
	} {
		if got := scalar(text).Float(7); got != want {
			t.Errorf("%q is %v, want %v", text, got, want)
		}
	}
	for text, want := range map[string]time.Duration{"90": 90 * time.Second, "1h 30m": 90 * time.Minute, "soon": -1, "1e30": -1} {
		if got := scalar(text).Duration(-1); got != want {
			t.Errorf("%q is %v, want %v", text, got, want)
		}
	}
}

func TestManyFaultsAreCutShort(t *testing.T) {
	_, err := parse(strings.Repeat("a: 1\n", 100))
	if all := usererr.All(err); len(all) != maxShown+1 || all[0].Line != 2 {
		t.Errorf("got %d faults", len(all))
	}
}

func FuzzParse(f *testing.F) {
	f.Add("a: &a {b: [1, 'c', \"d\"]}\n? e\n: - *a\n  - <<: *a\nf: !!str |\n  text\n---\n")
	f.Add(`{"a": [1, null, {"b": true}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if root, err := parse(text); root == nil && !usererr.Is(err) {
			t.Errorf("there is neither a tree nor a fault: %v", err)
		}
	})
}
