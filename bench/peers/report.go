package main

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const megabyte = 1e6

func describeMachine() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo")
	if name := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); name != nil {
		processor = strings.TrimSpace(string(name[1]))
	}
	return fmt.Sprintf("%s, %d cores, %s kernels, %s on %s.", processor, runtime.GOMAXPROCS(0), simd.Level(), runtime.Version(), runtime.GOOS)
}

func (b *bench) table(title string, header []string, rows [][]string) {
	b.tables.WriteString(markdownTable(title, header, rows))
}

func markdownTable(title string, header []string, rows [][]string) string {
	if len(rows) == 0 {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\n### %s\n\n| %s |\n|%s\n", title, strings.Join(header, " | "), strings.Repeat("---|", len(header)))
	for _, row := range rows {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
	}
	return text.String()
}

func (b *bench) target(work, measured, target string, met bool) {
	verdict := "no"
	if b.quick {
		verdict = "(quick run)"
	} else if met {
		verdict = "yes"
	}
	b.targets = append(b.targets, []string{work, measured, target, verdict})
}

// faster notes a target of being at least goal times as fast as other.
func (b *bench) faster(work string, ours, theirs time.Duration, other string, goal float64) {
	r := ratio(theirs, ours)
	b.target(work, fmt.Sprintf("%.1f× as fast as %s", r, other), fmt.Sprintf("≥ %g×", goal), r >= goal)
}

// within notes a target of taking at most goal times as long as other.
func (b *bench) within(work string, ours, theirs time.Duration, other string, goal float64) {
	r := ratio(ours, theirs)
	b.target(work, fmt.Sprintf("%.2f× the time of %s", r, other), fmt.Sprintf("≤ %g×", goal), r <= goal)
}

// memory notes a target for the peak, in multiples of the data plus 100 MB.
func (b *bench) memory(work string, peak, data int64, multiple float64) {
	if peak == 0 {
		return
	}
	limit := int64(multiple*float64(data) + 100*megabyte)
	b.target(work, size(peak), fmt.Sprintf("≤ %s (%g × %s + 100 MB)", size(limit), multiple, size(data)), peak <= limit)
}

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

func span(d time.Duration) string {
	switch {
	case d < time.Millisecond:
		return fmt.Sprintf("%.0f µs", d.Seconds()*1e6)
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.1f ms", d.Seconds()*1e3)
	case d < time.Second:
		return fmt.Sprintf("%.0f ms", d.Seconds()*1e3)
	case d < 100*time.Second:
		return fmt.Sprintf("%.2f s", d.Seconds())
	default:
		return fmt.Sprintf("%.0f s", d.Seconds())
	}
}

func size(bytes int64) string {
	switch {
	case bytes == 0:
		return "unknown"
	case bytes < megabyte:
		return fmt.Sprintf("%.0f kB", float64(bytes)/1e3)
	case bytes < 10*megabyte:
		return fmt.Sprintf("%.1f MB", float64(bytes)/megabyte)
	default:
		return fmt.Sprintf("%.0f MB", float64(bytes)/megabyte)
	}
}

func count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
}
