package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
)

// sites counts what a masked job brings the coordinator, for ever more sites.
func (b *bench) sites(ctx context.Context) error {
	const (
		targetSites = 12
		targetBytes = 4 * megabyte
	)
	var table [][]string
	for _, c := range []struct {
		loss        string
		cols, sites int
	}{
		{leastSquares, 300, targetSites},
		{logistic, 300, targetSites},
		{logistic, 50, usualSites},
		{logistic, 50, 10 * usualSites},
		{logistic, 50, b.scaled(100 * usualSites)},
	} {
		log.Printf("  %d sites", c.sites)
		data, err := b.write("sites", correlatedSample(c.loss, b.scaled(100_000), c.cols), c.sites)
		if err != nil {
			return err
		}
		job, link, err := b.overCountedLink(ctx, data)
		if err = errors.Join(err, os.RemoveAll(data.folder)); err != nil {
			return err
		}
		received := link.returned.Load()
		table = append(table, []string{
			c.loss, data.shape(), count(c.sites), span(job.wall), span(job.cpu), fmt.Sprint(job.Rounds),
			size(job.Bytes), size(received), size(link.bytes.Load() - received), size(job.peak),
		})
		if c.sites == targetSites {
			b.target("Bytes to the coordinator, 12 sites, 300 variables, "+c.loss, size(received), "< "+size(targetBytes), received < targetBytes)
		}
	}
	b.table("Many sites", []string{
		"loss", "rows × variables", "sites", "whole job", "its CPU time", "rounds", "all traffic", "to the coordinator", "from it", "peak memory",
	}, table)
	return nil
}

// overCountedLink runs all sites in the coordinator's process, each with its own connection to a broker.
// The coordinator's passes a proxy that counts its bytes, TLS and heartbeats included.
func (b *bench) overCountedLink(ctx context.Context, data split) (solved, *proxy, error) {
	hub, err := startHub(data.folder)
	if err != nil {
		return solved{}, nil, err
	}
	defer hub.Close()
	link, err := startProxy(hub.Addr(), 0)
	if err != nil {
		return solved{}, nil, err
	}
	defer func() { _ = link.Close() }()
	for i := range data.files {
		if _, err := hub.invite(siteName(i), hub.Addr()); err != nil {
			return solved{}, nil, err
		}
	}
	data.invited = true
	path, err := data.problem(densePenalty, "", "")
	counted := filepath.Join(data.folder, "counted.invite")
	if err = errors.Join(err, redirect(hub.coordinatorInvite(), counted, link.Addr().String())); err != nil {
		return solved{}, nil, err
	}
	job, err := b.solveOnce(ctx, path, "--invite", counted)
	return job, link, err
}
