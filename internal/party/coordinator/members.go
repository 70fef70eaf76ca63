package coordinator

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// member is a site that has opened the job.
type member struct {
	name string
	jobspec.Reply
}

// open opens the job at the sites: twice, if the first replies settle the features in a
// way that some site has not read them. On an error, s.members has those who did open it.
func (s *session) open(ctx context.Context) error {
	err := s.openOnce(ctx)
	if s.brief.HasDesign() {
		if err != nil || !s.brief.FeaturesOpen() {
			return err
		}
		return s.agreeDesign(ctx)
	}
	if !s.brief.FeaturesOpen() || err != nil && !slices.ContainsFunc(s.members, member.hasRows) {
		return err
	}
	features, count, disagreement := agreeFeatures(s.members)
	if disagreement != nil {
		return errors.Join(err, disagreement)
	}
	if err != nil && !usererr.Is(err) {
		return err
	}
	s.brief = s.brief.WithFeatures(features, count)
	if err := errors.Join(err, s.buildPublic()); err != nil {
		return err
	}
	if slices.ContainsFunc(s.members, func(m member) bool { return !m.hasRead(features, count) }) {
		return s.openOnce(ctx)
	}
	return nil
}

func (s *session) openOnce(ctx context.Context) error {
	brief, err := s.brief.Encode()
	if err != nil {
		return err
	}
	opened, err := s.network.Open(ctx, brief)
	s.explainRefusals(err)
	if err != nil && s.working {
		return err // the result names those whose point it holds
	}
	s.members = nil
	for _, m := range opened {
		if m.Reply == nil {
			continue
		}
		var reply jobspec.Reply
		if json.Unmarshal(m.Reply, &reply) != nil || reply.Rows < 0 {
			return &round.SiteError{Site: m.Name, Err: errors.New("its reply cannot be read; run the same ringsolve everywhere")}
		}
		s.members = append(s.members, member{m.Name, reply})
	}
	return cmp.Or(err, s.checkYesNo())
}

// explainRefusals rewords, in place, the sites' errors that err joins.
func (s *session) explainRefusals(err error) {
	switch e := err.(type) { //nolint:errorlint // this is the unwrapping
	case *round.SiteError:
		e.Err = s.brief.Explain(e.Err)
	case interface{ Unwrap() []error }:
		for _, each := range e.Unwrap() {
			s.explainRefusals(each)
		}
	}
}

func (s *session) allowedByAll(method string) bool {
	return !slices.ContainsFunc(s.members, func(m member) bool { return !m.Allows(method) })
}

func (s *session) pooledRows() int {
	rows := 0
	for _, m := range s.members {
		rows += m.Rows
	}
	return rows
}
