package coordinator

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Check does all that [Run] would before its first cycle, waiting no longer than wait for the sites.
// It returns what it learnt even where it fails, and its error joins every fault that it found.
func Check(ctx context.Context, p *problemfile.Problem, options Options, wait time.Duration) (result.Plan, error) {
	impatient := *p
	impatient.Membership.Wait, impatient.Membership.ContinueOnLoss = wait, false
	j := newJob(&impatient, options)
	err := j.rehearse(ctx)
	lost, isLost := errors.AsType[*round.LostError](err)
	if !isLost {
		return j.plan(), err
	}
	// Those who are there may have faults of their own.
	impatient.Sites = nil
	for _, s := range j.stats().Sites {
		if k := slices.Index(p.SiteNames(), s.Name); k >= 0 && !s.Missing && !slices.Contains(lost.Sites, s.Name) {
			impatient.Sites = append(impatient.Sites, p.Sites[k])
		} else if k < 0 && !s.Missing {
			impatient.Sites = append(impatient.Sites, problemfile.Site{Name: s.Name})
		}
	}
	if impatient.Sites == nil {
		return j.plan(), err
	}
	impatient.Membership.MinSites = 0
	j = newJob(&impatient, options)
	j.brief.Absent = max(len(lost.Sites), p.Membership.MinSites-len(impatient.Sites))
	err = errors.Join(lost, j.rehearse(ctx))
	return j.plan(), err
}

func (j *job) rehearse(ctx context.Context) error {
	j.brief.Fingerprint = false
	publicErr := errors.Join(checkSchedules(j.problem), j.buildPublic())
	err := j.dialInTime(ctx)
	if err != nil {
		return errors.Join(publicErr, err)
	}
	defer j.network.Close()
	if err := errors.Join(publicErr, j.open(ctx)); err != nil {
		return err
	}
	j.stage, err = j.setUp(ctx)
	return err
}

// dialInTime waits no longer for the broker than it would for a site.
func (s *session) dialInTime(ctx context.Context) (err error) {
	ctx, cancel := context.WithTimeout(ctx, s.problem.Membership.Wait)
	defer cancel()
	s.network, err = s.options.Dial(ctx, s.problem)
	if errors.Is(err, context.DeadlineExceeded) {
		return &round.LostError{Cause: "the broker did not answer in " + s.problem.Membership.Wait.String()}
	}
	return err
}
