package main

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"time"
)

var lapLine = regexp.MustCompile(`BenchmarkLap/([\w-]+)/variables=(\d+)\S*\s+\d+\s+([\d.]+) ns/op\s+([\d.]+) bare-ns/op`)

// lap runs the cluster's own benchmark, which takes turns with bare forwarding of the same bytes.
func (b *bench) lap(ctx context.Context) error {
	benchtime := time.Duration(b.scaled(2000)) * time.Millisecond
	output, err := outputOf(exec.CommandContext(ctx, "go", "test", module+"/internal/cluster",
		"-run", "^$", "-bench", "^BenchmarkLap$", "-benchtime", benchtime.String()))
	if err != nil {
		return err
	}
	var rows [][]string
	for _, match := range lapLine.FindAllStringSubmatch(string(output), -1) {
		numbers, err := parseNumbers(match[2] + " " + match[3] + " " + match[4])
		if err != nil {
			return err
		}
		mode, variables, lap, bare := match[1], count(int(numbers[0])), time.Duration(numbers[1]), time.Duration(numbers[2])
		rows = append(rows, []string{mode, variables, span(lap), span(bare), fmt.Sprintf("%.2f", ratio(lap, bare))})
		if mode == "embedded" {
			b.within("A lap of 4 workers, "+variables+" variables", lap, bare, "bare NATS", 1.3)
		}
	}
	if rows == nil {
		return fmt.Errorf("the benchmark printed no laps:\n%s", output)
	}
	b.table("A lap of 4 workers", []string{"server", "variables", "lap", "bare NATS", "ratio"}, rows)
	return nil
}
