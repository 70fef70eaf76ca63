package main

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"time"
)

var (
	lapLine   = regexp.MustCompile(`BenchmarkLap/([\w-]+)/variables=(\d+)\S*\s+\d+\s(.*)`)
	lapMetric = regexp.MustCompile(`([\d.]+) (\S+)`)
	// lapTargets are the most that a lap may take, in times of bare NATS.
	lapTargets = map[string]struct {
		work string
		goal float64
	}{"embedded": {"A lap of 4 workers", 1.3}, "tcp-secure": {"A sealed lap over TCP", 1.15}}
)

// lap runs the transport's own benchmark, which takes turns with bare forwarding of the same bytes.
func (b *bench) lap(ctx context.Context) error {
	benchtime := time.Duration(b.scaled(4000)) * time.Millisecond
	output, err := outputOf(exec.CommandContext(ctx, "go", "test", module+"/internal/network/transport",
		"-run", "^$", "-bench", "^BenchmarkLap$", "-benchtime", benchtime.String()))
	if err != nil {
		return err
	}
	var rows [][]string
	for _, match := range lapLine.FindAllStringSubmatch(string(output), -1) {
		metrics := map[string]float64{}
		for _, metric := range lapMetric.FindAllStringSubmatch(match[3], -1) {
			if metrics[metric[2]], err = strconv.ParseFloat(metric[1], 64); err != nil {
				return err
			}
		}
		variables, err := strconv.Atoi(match[2])
		if err != nil {
			return err
		}
		mode, lap, bare := match[1], time.Duration(metrics["ns/op"]), time.Duration(metrics["bare-ns/op"])
		meanLap, meanBare := time.Duration(metrics["mean-ns/op"]), time.Duration(metrics["bare-mean-ns/op"])
		rows = append(rows, []string{
			mode, count(variables), span(lap), span(bare), fmt.Sprintf("%.2f", ratio(lap, bare)),
			span(meanLap), span(meanBare), fmt.Sprintf("%.2f", ratio(meanLap, meanBare)), fmt.Sprintf("%.2f", metrics["x-tuned"]),
		})
		if target, ok := lapTargets[mode]; ok {
			b.within(target.work+", "+count(variables)+" variables", lap, bare, "bare NATS", target.goal)
		}
	}
	if rows == nil {
		return fmt.Errorf("the benchmark printed no laps:\n%s", output)
	}
	b.table("A lap of 4 workers", []string{
		"server", "variables", "median lap", "bare NATS", "ratio", "mean lap", "bare NATS", "ratio", "ratio of medians to bare NATS on our connections",
	}, rows)
	return nil
}
