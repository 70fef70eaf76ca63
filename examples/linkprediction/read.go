package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
)

// links collects edges between named nodes. Direction and weights are dropped.
type links struct {
	number map[string]int
	edges  []pair
}

func (l *links) add(from, to string) {
	for _, name := range []string{from, to} {
		if _, known := l.number[name]; !known {
			l.number[name] = len(l.number)
		}
	}
	l.edges = append(l.edges, newPair(l.number[from], l.number[to]))
}

// readGraph reads GML (.gml), Pajek (.net, .paj) or, under any other name, an edge list.
func readGraph(path string) (*graph, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text := strings.NewReplacer("\ufeff", "", "\r\n", "\n", "\r", "\n").Replace(string(raw))
	read := readEdgeList
	switch strings.ToLower(filepath.Ext(path)) {
	case ".gml":
		read = readGML
	case ".net", ".paj":
		read = readPajek
	}
	l := links{number: map[string]int{}}
	if line, problem := read(text, &l); problem != "" {
		return nil, fmt.Errorf("%s:%d: %s", path, line, problem)
	}
	return newGraph(len(l.number), l.edges), nil
}

const twoNodes = "an edge needs two nodes; give both, or remove the line"

// readEdgeList reads two names a line, after an optional header such as "source,target".
func readEdgeList(text string, l *links) (line int, problem string) {
	for i, row := range strings.Split(text, "\n") {
		names := strings.FieldsFunc(row, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' })
		switch {
		case len(names) == 0 || strings.ContainsAny(names[0][:1], "#%"):
		case len(names) == 1:
			return i + 1, twoNodes
		case l.edges == nil && edgeListHeader.MatchString(names[0]+" "+names[1]):
		default:
			l.add(names[0], names[1])
		}
	}
	return 0, ""
}

var edgeListHeader = regexp.MustCompile(`(?i)^"?(source|from)"? "?(target|to)"?$`)

func readPajek(text string, l *links) (line int, problem string) {
	section, matrixRow := "", 0
	for i, row := range strings.Split(text, "\n") {
		fields := strings.Fields(row)
		switch {
		case len(fields) == 0 || fields[0][0] == '%':
		case fields[0][0] == '*':
			section, matrixRow = strings.ToLower(fields[0]), 0
		case section == "":
			return i + 1, "a Pajek file starts with *Vertices; give an edge list another extension"
		case section == "*edges" || section == "*arcs":
			if len(fields) == 1 {
				return i + 1, twoNodes
			}
			l.add(fields[0], fields[1])
		case section == "*edgeslist" || section == "*arcslist":
			for _, to := range fields[1:] {
				l.add(fields[0], to)
			}
		case section == "*matrix":
			matrixRow++
			for column, weight := range fields {
				if strings.Trim(weight, "0.") != "" {
					l.add(fmt.Sprint(matrixRow), fmt.Sprint(column+1))
				}
			}
		}
	}
	return 0, ""
}

var gmlToken = regexp.MustCompile(`"[^"]*"|#.*|[\[\]]|[^\s\[\]"]+`)

// readGML reads keys and values in turn, where a value may be a list in brackets.
func readGML(text string, l *links) (line int, problem string) {
	lineAt := func(offset int) int { return 1 + strings.Count(text[:offset], "\n") }
	var open []string
	key, edge := "", map[string]string{}
	for _, at := range gmlToken.FindAllStringIndex(text, -1) {
		token, inEdge := text[at[0]:at[1]], len(open) == 2 && open[1] == "edge"
		switch {
		case token[0] == '#':
		case token == "[":
			open, key = append(open, key), ""
		case token == "]" && len(open) == 0:
			return lineAt(at[0]), "this bracket closes nothing; remove it"
		case token == "]":
			if inEdge {
				if edge["source"] == "" || edge["target"] == "" {
					return lineAt(at[0]), "an edge needs a source and a target; give both, or remove it"
				}
				l.add(edge["source"], edge["target"])
				clear(edge)
			}
			open, key = open[:len(open)-1], ""
		case key == "":
			key = strings.ToLower(token)
		default:
			if inEdge {
				edge[key] = strings.Trim(token, `"`)
			}
			key = ""
		}
	}
	if len(open) > 0 {
		return lineAt(len(text)), "the file ends inside a list; it may be cut short"
	}
	return 0, ""
}
