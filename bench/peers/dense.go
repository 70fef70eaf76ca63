package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"
)

var densePenalty = elasticNet{l1: 1e-3, l2: 1e-3}

// finish is a scripted peer's times.
type finish struct {
	scripted
	entry
	version, reader, setting string
	read                     time.Duration
}

// dense races the elastic nets, from CSV files.
func (b *bench) dense(ctx context.Context) error {
	for _, model := range []struct {
		loss, title        string
		wholeGoal, fitGoal float64
	}{{logistic, "Logistic elastic net", 3, 5}, {leastSquares, "Least-squares elastic net", 2, 1}} {
		data, err := b.write(model.loss, correlatedSample(model.loss, b.scaled(200_000), 100), usualSites)
		if err != nil {
			return err
		}
		ours, fit, err := b.ourTimes(ctx, data, densePenalty)
		if err != nil {
			return err
		}
		peers, err := b.runPeers(ctx, data, race{data.sample, densePenalty, data.objective(densePenalty, ours.X)})
		if err != nil {
			return err
		}
		rows := [][]string{{"ringsolve", ours.describe(), span(fit), span(ours.wall), "0"}}
		var best, pandas *finish
		for i, p := range peers {
			rows = append(rows, []string{
				fmt.Sprintf("%s %s with %s", p.name, p.version, p.reader), p.setting + ", " + p.describe(),
				span(p.took), span(p.read + p.took), fmt.Sprintf("%.0e", p.gap),
			})
			if best == nil || p.took < best.took {
				best = &peers[i]
			}
			if p.reader == "pandas" {
				pandas = &peers[i]
			}
		}
		b.table(model.title+", "+data.shape(), []string{"solver", "settings", "fit alone", "whole job", "objective above ringsolve's"}, rows)
		if pandas != nil {
			b.faster(model.title+", whole job", ours.wall, pandas.read+best.took, best.name+" with pandas", model.wholeGoal)
		}
		if best != nil {
			b.faster(model.title+", fit alone", fit, best.took, best.name, model.fitGoal)
		}
		b.memory(model.title+", peak memory", ours.peak, data.bytes(), 1.3)
	}
	return nil
}

// ourTimes solves a split's problem with no setting but the penalty.
func (b *bench) ourTimes(ctx context.Context, data split, penalty elasticNet) (whole solved, fit time.Duration, err error) {
	path, err := data.problem(penalty, "", "")
	if err != nil {
		return whole, 0, err
	}
	if whole, err = b.wholeJob(ctx, path); err != nil {
		return whole, 0, err
	}
	fit, err = b.fitAlone(ctx, path)
	log.Printf("  ringsolve on %s: whole job %s, fit alone %s", data.shape(), span(whole.wall), span(fit))
	return whole, fit, err
}

func (s solved) describe() string { return fmt.Sprintf("%s, %d rounds", s.Method, s.Rounds) }

// runPeers leaves out, with a note, those that are not installed.
func (b *bench) runPeers(ctx context.Context, data split, r race) (finishes []finish, err error) {
	for _, peer := range b.scriptedPeers(data.loss) {
		f, err := b.runPeer(ctx, peer, data, r)
		switch {
		case errors.Is(err, errAbsent):
			log.Printf("  leaving out %s: %v", peer.name, err)
		case err != nil:
			return nil, err
		default:
			finishes = append(finishes, f)
		}
	}
	return finishes, nil
}

func (b *bench) runPeer(ctx context.Context, peer scripted, data split, r race) (finish, error) {
	s, err := peer.start(ctx, data, r.penalty)
	if err != nil {
		return finish{}, err
	}
	defer s.stop()
	f := finish{scripted: peer, version: s.version, reader: s.reader}
	if f.read, err = b.fastest(func() (time.Duration, error) {
		_, took, err := s.ask("read")
		return took, err
	}); err != nil {
		return f, err
	}
	for _, setting := range peer.settings {
		e, err := b.enter(r, peer.name+" "+setting, peer.loosest, func(tolerance float64) ([]float64, time.Duration, error) {
			return s.ask("fit", setting, tolerance)
		})
		if err != nil {
			return f, err
		}
		if f.setting == "" || e.took < f.took {
			f.entry, f.setting = e, setting
		}
	}
	return f, nil
}
