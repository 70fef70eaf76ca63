package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"
)

// growth solves one logistic elastic net, and then ten times its rows, variables and sites.
func (b *bench) growth(ctx context.Context) error {
	const rows, cols = 100_000, 50
	var table [][]string
	for _, c := range []struct {
		rows, cols, sites int
		masked            bool
	}{
		{rows, cols, usualSites, false},
		{10 * rows, cols, usualSites, false},
		{rows, 10 * cols, usualSites, false},
		{rows, cols, 10 * usualSites, false},
		{rows, cols, usualSites, true},
		{rows, cols, 10 * usualSites, true},
		{rows, cols, b.scaled(100 * usualSites), true},
	} {
		log.Printf("  %d sites", c.sites)
		data, err := b.write("growth", correlatedSample(logistic, b.scaled(c.rows), c.cols), c.sites)
		if err != nil {
			return err
		}
		var whole solved
		server, fitAlone := "broker, masked", ""
		if c.masked {
			whole, err = b.maskedJob(ctx, data)
		} else {
			var fit time.Duration
			whole, fit, err = b.ourTimes(ctx, data, densePenalty)
			server, fitAlone = "embedded", span(fit)
		}
		if err = errors.Join(err, os.RemoveAll(data.folder)); err != nil {
			return err
		}
		table = append(table, []string{
			data.shape(), count(c.sites), server, span(whole.wall), span(whole.cpu), fitAlone, fmt.Sprint(whole.Rounds),
			size(whole.Bytes), size(data.bytes()), size(whole.peak),
		})
	}
	b.table("Growth", []string{"rows × variables", "sites", "server", "whole job", "its CPU time", "fit alone", "rounds", "traffic", "data", "peak memory"}, table)
	return nil
}

// maskedJob runs all sites in the coordinator's process, each connected to a broker by its own invite.
func (b *bench) maskedJob(ctx context.Context, data split) (solved, error) {
	hub, err := startHub(data.folder)
	if err != nil {
		return solved{}, err
	}
	defer hub.Close()
	for i := range data.files {
		if _, err := hub.invite(siteName(i), hub.Addr()); err != nil {
			return solved{}, err
		}
	}
	data.invited = true
	path, err := data.problem(densePenalty, "", "")
	if err != nil {
		return solved{}, err
	}
	return b.wholeJob(ctx, path, "--invite", hub.coordinatorInvite())
}
