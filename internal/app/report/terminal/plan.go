package terminal

import (
	"fmt"
	"io"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

// maxLines keeps a long list of terms or sites from filling the screen.
const maxLines = 12

// WritePlan writes the summary of a job. It lists every site if allSites is set.
func WritePlan(w io.Writer, plan result.Plan, allSites bool) {
	var text strings.Builder
	section := func(label, continued string, lines ...string) {
		for _, line := range lines {
			if line != "" {
				fmt.Fprintf(&text, "  %-11s %s\n", label, safetext.Line(line))
				label = fmt.Sprintf("%11s", continued)
			}
		}
	}
	var known []string
	if plan.Variables > 0 {
		known = append(known, result.Plural(plan.Variables, "variable"))
	}
	if len(plan.Sites) > 0 {
		known = append(known, result.Plural(len(plan.Sites), "site"))
	}
	fmt.Fprintln(&text, strings.TrimSuffix(safetext.Line(plan.Name)+": "+strings.Join(known, ", "), ": "))
	section("minimise", "+", shortened(plan.Objective)...)
	section("subject to", "and", shortened(plan.Constraint)...)
	sites := siteLines(plan.Sites)
	if !allSites {
		sites = shortened(sites)
	}
	section("sites", "", sites...)
	method := plan.Method
	if plan.MethodReason != "" {
		method += ", chosen by auto: " + plan.MethodReason
	}
	section("method", "", append([]string{method}, plan.Choices...)...)
	section("stop", "", plan.Stop)
	section("warning", "warning    ", plan.Warnings...)
	fmt.Fprint(w, text.String())
}

func siteLines(sites []result.Site) []string {
	var lines []string
	for _, site := range sites {
		line := site.Name
		if site.Rows > 0 {
			line += ": " + result.Plural(site.Rows, "row")
		}
		if site.Dropped > 0 {
			line += fmt.Sprintf(", and %d dropped for a missing cell", site.Dropped)
		}
		lines = append(lines, line)
	}
	return lines
}

func shortened(lines []string) []string {
	if len(lines) <= maxLines {
		return lines
	}
	return append(lines[:maxLines-1:maxLines-1], fmt.Sprintf("%d more", len(lines)-maxLines+1))
}
