package design

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// study is a model, and its sites a, b and so on.
type study struct {
	Spec
	dataset.Selection
	loss        string
	minCellRows int
	local       bool
	// tamper, unless nil, changes what was agreed.
	tamper func(*Found)
	// tables have a space between their rows.
	tables []string
}

// outcome is what the two steps came to.
type outcome struct {
	model    *Model
	layout   *Layout
	reports  []Report
	rows     []*Rows
	warnings []string
}

func saved(t *testing.T, table string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "rows.csv")
	if err := os.WriteFile(path, []byte(strings.Join(strings.Fields(table), "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (s study) run(t *testing.T) (o outcome, err error) {
	t.Helper()
	kind, _ := datafit.Find(cmp.Or(s.loss, "least_squares"))
	s.Intercept = true
	model, err := Compile(s.Spec, s.Selection, kind.Default())
	if err != nil {
		return o, err
	}
	var frames []*Frame
	for i, table := range s.tables {
		site := Site{string(rune('a' + i)), s.minCellRows, s.local}
		data, err := model.Read(saved(t, table))
		if err != nil {
			return o, err
		}
		frame, err := model.Frame(data, site)
		if err != nil {
			return o, err
		}
		findings, err := frame.Findings()
		if err != nil {
			return o, err
		}
		frames, o.reports = append(frames, frame), append(o.reports, Report{site.Name, frame.Rows(), findings})
	}
	found, warnings, err := model.Agree(frames[0].Others(), o.reports)
	if err != nil {
		return o, err
	}
	o.warnings = warnings
	if s.tamper != nil {
		s.tamper(found)
	}
	if o.model, err = model.With(found); err != nil {
		return o, err
	}
	o.layout, err = o.model.Layout()
	for _, frame := range frames {
		rows, buildErr := frame.Build(found)
		o.rows, err = append(o.rows, rows), errors.Join(err, buildErr)
	}
	return o, err
}

func (s study) must(t *testing.T) outcome {
	t.Helper()
	o, err := s.run(t)
	if err != nil {
		t.Fatalf("%+v: %v", s.Spec, err)
	}
	return o
}

func (s study) wantFault(t *testing.T, want string) error {
	t.Helper()
	_, err := s.run(t)
	if !usererr.Is(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("%+v: got %v, want an error with %q", s.Spec, err, want)
	}
	return err
}

func (o outcome) names() string { return strings.Join(o.layout.Variables.Names, " ") }

func withFormula(text string, tables ...string) study {
	return study{Spec: Spec{Formula: text}, tables: tables}
}
