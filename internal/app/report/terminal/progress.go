package terminal

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

const (
	progressLayout = "%9s %17s %11s %9s %9s %9s"
	liveInterval   = 80 * time.Millisecond
	// plainInterval is the longest that a log goes without a line while cycles are made.
	plainInterval = 10 * time.Second
)

// Progress is a [result.Observer] that prints the summary, then a table with ever fewer of the cycles.
type Progress struct {
	console       *Console
	summary       string
	last          result.Progress
	printed       int
	printedAt     time.Duration
	shownAt       time.Duration
	headerPrinted bool
}

// NewProgress returns an observer that writes to console.
func NewProgress(console *Console) *Progress { return &Progress{console: console} }

// Ring implements [result.Observer]. Off a terminal the log says who is missing, and how far a slow round has come.
func (p *Progress) Ring(sites []result.Presence) {
	var missing []string
	var moved, due int64
	for _, site := range sites {
		moved, due = moved+site.Moved, due+site.Due
		if site.Missing {
			missing = append(missing, safetext.Line(site.Name))
		}
	}
	switch {
	case missing != nil:
		p.console.show("waiting for " + strings.Join(missing, ", "))
	case moved < due:
		p.console.show("this round has moved " + humanize.Bytes(uint64(moved)) + " of " + humanize.Bytes(uint64(due)))
	case p.summary == "":
		p.console.show("opening the job at " + result.Plural(len(sites), "site"))
	case p.last.Cycle == p.printed:
		p.console.show("")
	}
}

// Planned implements [result.Observer]. A recovery that changes nothing prints nothing.
func (p *Progress) Planned(plan result.Plan) {
	var summary strings.Builder
	WritePlan(&summary, plan, false)
	if summary.String() != p.summary {
		p.summary, p.headerPrinted = summary.String(), false
		p.console.show("")
		fmt.Fprintln(p.console, p.summary)
	}
}

// Cycled implements [result.Observer].
func (p *Progress) Cycled(progress result.Progress) {
	if progress.Fits.All > 0 {
		p.pathCycled(progress)
		return
	}
	p.last = progress
	overdue := p.console.screen == nil && progress.Elapsed-p.printedAt >= plainInterval
	switch {
	case !p.headerPrinted, overdue, progress.Cycle > p.printed && isRound(progress.Cycle):
		p.print()
	case progress.Elapsed-p.shownAt >= liveInterval:
		p.shownAt = progress.Elapsed
		p.console.show(progressLine(progress))
	}
}

// Finish prints the last cycle and takes the live line away.
func (p *Progress) Finish() {
	if p.last.Cycle != p.printed {
		p.print()
	}
	p.console.show("")
	if p.headerPrinted {
		fmt.Fprintln(p.console)
	}
}

func (p *Progress) print() {
	p.console.show("")
	if !p.headerPrinted {
		p.headerPrinted = true
		fmt.Fprintf(p.console, progressLayout+"\n", "cycle", "objective", "constraint", "residual", "step", "seconds")
	}
	p.printed, p.printedAt = p.last.Cycle, p.last.Elapsed
	fmt.Fprintln(p.console, progressLine(p.last))
}

// isRound reports whether cycle is at most 10, or is 1, 2 or 5 times a power of ten.
func isRound(cycle int) bool {
	if cycle <= 10 {
		return true
	}
	for cycle%10 == 0 {
		cycle /= 10
	}
	return slices.Contains([]int{1, 2, 5}, cycle)
}

func progressLine(p result.Progress) string {
	if p.Fits.All > 0 {
		return pathLine(p)
	}
	return fmt.Sprintf(progressLayout, fmt.Sprint(p.Cycle),
		number("%.10g", result.Number(p.Objective)), number("%.1e", result.Number(p.ConstraintValue)),
		number("%.1e", result.Number(p.Residual)), number("%.1e", result.Number(p.Step)), fmt.Sprintf("%.2f", p.Elapsed.Seconds()))
}

func number(format string, value result.Number) string {
	switch {
	case !value.Known():
		return "-"
	case value == 0:
		return "0"
	}
	return fmt.Sprintf(format, float64(value))
}
