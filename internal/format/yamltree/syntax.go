package yamltree

import (
	"errors"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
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
	file := parseFile(path, text, faults)
	if file == nil {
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
				at := usererr.Position{File: path, Line: 1 + strings.Count(text[:span[0]], "\n")}
				faults.At(at, "this line is indented with a tab, which YAML forbids").WithFix("indent with spaces, here and below")
				return "", false
			}
		}
	}
	return tabIndent.ReplaceAllString(text, " "), true
}

// parseFile returns nil after a fault.
func parseFile(path, text string, faults *Faults) *ast.File {
	defer func() {
		if recover() != nil { // the library indexes past the end of some malformed input
			reportSyntax(path, text, errors.New("it is malformed"), faults)
		}
	}()
	tokens := lexer.Tokenize(text + "\n")
	if !withinLimits(path, tokens, faults) {
		return nil
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		reportSyntax(path, text, err, faults)
		return nil
	}
	return file
}

func reportSyntax(path, text string, err error, faults *Faults) {
	at, cause := usererr.Position{File: path}, err.Error()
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
