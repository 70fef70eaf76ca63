package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// linkDelay is one way, between each site and the broker. The coordinator stands beside the broker.
const linkDelay = 20 * time.Millisecond

const heartModel = `model:
  loss: logistic
  target: num
  positive: [1, 2, 3, 4]
  missing: drop
  columns: [age, sex, cp, trestbps, chol, fbs, restecg, thalach, exang, oldpeak, slope, ca, thal, num]
  features: [age, sex, cp, trestbps, chol, fbs, restecg, thalach, exang, oldpeak]
  categories: {cp: [1, 2, 3, 4], restecg: [0, 1, 2]}
  standardize: true
`

// study is a small model over four files.
type study struct {
	title, model string
	// terms are the problem's, or else an elastic net.
	terms string
	files []string
}

func (b *bench) heartStudy() (study, error) {
	if files, _ := filepath.Glob(filepath.Join(b.heart, "processed.*.data")); len(files) == usualSites {
		return study{title: "the heart data", model: heartModel, files: files}, nil
	}
	data, err := b.write("link", correlatedSample(logistic, 740, 13), usualSites)
	return study{title: "generated rows, " + data.shape(), model: "model: {loss: logistic, target: y, standardize: true}\n", files: data.files}, err
}

// link runs auto and ipgm over slow links. Of ipgm it times the first laps, and counts the rest with no delay.
func (b *bench) link(ctx context.Context) error {
	s, err := b.heartStudy()
	if err != nil {
		return err
	}
	laps := 2 * b.scaled(25)
	var rows [][]string
	for _, c := range []struct {
		method, stop string
		delay        time.Duration
	}{
		{"auto", "{}", linkDelay},
		{"auto", "{}", 0},
		{"ipgm", fmt.Sprintf("{cycles: %d}", laps), linkDelay},
		{"ipgm", fmt.Sprintf("{cycles: %d}", b.scaled(3000)), 0},
	} {
		job, wire, err := b.overLink(ctx, s, c.delay, fmt.Sprintf("method: %s\nstop: %s\n", c.method, c.stop))
		if err != nil {
			return err
		}
		rows = append(rows, []string{
			c.method, fmt.Sprintf("%d ms", c.delay.Milliseconds()), string(job.Status), fmt.Sprintf("%.8f", job.Objective),
			count(job.Rounds), span(job.wall), size(wire),
		})
		if c.method == "auto" && c.delay > 0 {
			b.target("auto over 20 ms links, joining included", span(job.wall), "≤ 2 s", job.wall <= 2*time.Second)
		}
	}
	b.table("Slow links, on "+s.title, []string{"method", "delay each way", "status", "objective", "rounds", "wall time", "bytes on the sites' links"}, rows)
	return nil
}

// overLink starts a worker process for each file, behind a proxy, and then at once the coordinator.
// The wall time runs from the first worker's start.
func (b *bench) overLink(ctx context.Context, s study, delay time.Duration, keys string) (job solved, wire int64, err error) {
	worker, err := b.command(ctx, "worker")
	if err != nil {
		return job, 0, err
	}
	hub, err := startHub(b.folder)
	if err != nil {
		return job, 0, err
	}
	defer hub.Close()
	slow, err := startProxy(hub.Addr(), delay)
	if err != nil {
		return job, 0, err
	}
	defer func() { _ = slow.Close() }()

	var workers []*exec.Cmd
	var sites []string
	for i, file := range s.files {
		invite, err := hub.invite(siteName(i), slow.Addr().String())
		if err != nil {
			return job, 0, err
		}
		workers = append(workers, exec.CommandContext(ctx, worker, "--invite", invite, "--data", file))
		sites = append(sites, "{name: "+siteName(i)+"}")
	}
	path := filepath.Join(b.folder, "link.yaml")
	terms := cmp.Or(s.terms, "[{type: l1, weight: 0.01}, {type: squared_l2, weight: 0.01}]")
	text := s.model + "terms: " + terms + "\nmembership: {wait: 30s}\n" +
		"sites: [" + strings.Join(sites, ", ") + "]\n" + keys
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		return job, 0, err
	}
	began := time.Now()
	for _, cmd := range workers {
		if err := cmd.Start(); err != nil {
			return job, 0, err
		}
		defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
	}
	job, err = b.solveOnce(ctx, path, "--invite", hub.coordinatorInvite())
	job.wall = time.Since(began)
	return job, slow.bytes.Load(), err
}
