package document

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/ringsolve/ringsolve/internal/fault"
)

var (
	tabIndent    = regexp.MustCompile(`(?m)^ *\t[ \t]*`)
	missingSpace = regexp.MustCompile(`^[ -]*[a-z_]+(:[^ ]| *=)`)
	gluedDash    = regexp.MustCompile(`^ *-[a-z{]`)
	windowsPath  = regexp.MustCompile(`"[^"]*\\[^"]*"`)
)

// parseSyntax returns the syntax tree of the file's one document, or nil.
func parseSyntax(path, text string, faults *Faults) ast.Node {
	text, ok := untab(path, text, faults)
	if !ok {
		return nil
	}
	file, err := parseTokens(text)
	if err != nil {
		reportSyntax(path, text, err, faults)
		return nil
	}
	var body ast.Node
	for _, doc := range file.Docs {
		if doc.Body == nil || doc.Body.Type() == ast.DirectiveType {
			continue
		}
		if body != nil {
			faults.At(position(path, doc.Body.GetToken()), "a second document begins here").
				WithFix("remove the --- above, or give each document a file")
			return nil
		}
		body = doc.Body
	}
	return body
}

// untab refuses tabs where their width would decide the structure, and replaces the others.
func untab(path, text string, faults *Faults) (string, bool) {
	if !strings.HasPrefix(strings.TrimSpace(text), "{") {
		for _, span := range tabIndent.FindAllStringIndex(text, -1) {
			if !strings.HasPrefix(text[span[1]:], "#") {
				at := fault.Position{File: path, Line: 1 + strings.Count(text[:span[0]], "\n")}
				faults.At(at, "this line is indented with a tab, which YAML forbids").WithFix("indent with spaces, here and below")
				return "", false
			}
		}
	}
	return tabIndent.ReplaceAllString(text, " "), true
}

type nestingError struct{ token *token.Token }

func (nestingError) Error() string { return "nested too deeply" }

func parseTokens(text string) (file *ast.File, err error) {
	defer func() {
		if recover() != nil { // the library indexes past the end of some malformed input
			err = errors.New("it is malformed")
		}
	}()
	tokens := lexer.Tokenize(text + "\n")
	brackets, dashes, keys := 0, 0, 0
	for _, tk := range tokens {
		switch tk.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets--
		case token.SequenceEntryType, token.MappingKeyType:
			dashes++
		default:
			dashes = 0
		}
		switch tk.Type {
		case token.MappingValueType:
			keys++
		case token.SequenceEntryType, token.MappingStartType:
			keys = 0
		}
		if keys > maxKeys { // the library's time grows with their square
			return nil, fmt.Errorf("a map has more than %d keys", maxKeys)
		}
		if brackets+dashes > maxDepth {
			return nil, nestingError{tk}
		}
	}
	return parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
}

func reportSyntax(path, text string, err error, faults *Faults) {
	if deep := (nestingError{}); errors.As(err, &deep) {
		tooDeep(position(path, deep.token), faults)
		return
	}
	at, cause := fault.Position{File: path}, err.Error()
	var located yaml.Error
	if errors.As(err, &located) {
		at, cause = position(path, located.GetToken()), located.GetMessage()
	}
	line := ""
	if lines := strings.Split(text, "\n"); at.Line >= 1 && at.Line <= len(lines) {
		line = lines[at.Line-1]
	}
	faults.At(at, "this is not valid YAML or JSON: %s", cause).WithFix("%s", syntaxFix(line))
}

// syntaxFix guesses the slip from the line at which parsing stopped.
func syntaxFix(line string) string {
	switch {
	case strings.HasPrefix(strings.TrimSpace(line), "//"):
		return "begin a comment with #"
	case missingSpace.MatchString(line):
		return `write "key: value", with a colon and a space`
	case gluedDash.MatchString(line):
		return "put a space after the dash"
	case windowsPath.MatchString(line):
		return "write a path with / or in single quotes: in double quotes, \\ begins an escape"
	}
	return "check the indentation, brackets, commas and quotes on this line and the one above"
}
