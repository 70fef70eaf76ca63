package coordinator

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"go.uber.org/zap"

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
// way that some site has not read them. On an error, j.members has those who did open it.
func (j *job) open(ctx context.Context) error {
	err := j.openOnce(ctx)
	if !j.brief.FeaturesOpen() || err != nil && !slices.ContainsFunc(j.members, member.hasRows) {
		return err
	}
	features, count, disagreement := agreeFeatures(j.members)
	if disagreement != nil {
		return errors.Join(err, disagreement)
	}
	if err != nil && !usererr.Is(err) {
		return err
	}
	j.brief = j.brief.WithFeatures(features, count)
	if err := errors.Join(err, j.buildPublic()); err != nil {
		return err
	}
	if slices.ContainsFunc(j.members, func(m member) bool { return !m.hasRead(features, count) }) {
		return j.openOnce(ctx)
	}
	return nil
}

func (j *job) openOnce(ctx context.Context) error {
	brief, err := json.Marshal(j.brief)
	if err != nil {
		return err
	}
	opened, err := j.network.Open(ctx, brief)
	if err != nil && j.stage != nil {
		return err // the result names those whose point it holds
	}
	j.members = nil
	for _, m := range opened {
		if m.Reply == nil {
			continue
		}
		var reply jobspec.Reply
		if json.Unmarshal(m.Reply, &reply) != nil || reply.Rows < 0 {
			return &round.SiteError{Site: m.Name, Err: errors.New("its reply cannot be read; run the same ringsolve everywhere")}
		}
		j.members = append(j.members, member{m.Name, reply})
	}
	return err
}

// admit compares the members with those of the saved run. The same sites must hold the same
// data. Other sites make another problem, which starts from the point reached.
func (j *job) admit() error {
	now := make([]savedSite, len(j.members))
	var refusals []error
	for i, m := range j.members {
		now[i] = savedSite{Name: m.name, Fingerprint: m.Fingerprint}
		if k := indexOfSite(j.saved.Sites, m.name); k >= 0 && !bytes.Equal(j.saved.Sites[k].Fingerprint, m.Fingerprint) {
			refusals = append(refusals, &round.SiteError{Site: m.name, Err: j.otherData()})
		}
	}
	if refusals != nil {
		return errors.Join(refusals...)
	}
	before := j.saved.Sites
	j.saved.Sites = now
	if before == nil || slices.EqualFunc(before, now, func(a, b savedSite) bool { return a.Name == b.Name }) {
		return nil
	}
	j.noteChanges(before, now, "was lost after cycle %d, and the answer is that of the others")
	j.noteChanges(now, before, "joined after cycle %d")
	j.saved.Start, j.saved.CyclesBefore, j.saved.Snapshot = j.lastPoint(), j.cycles(), nil
	return nil
}

func (j *job) otherData() error {
	fix := "restore the data that it had and solve again"
	if j.options.Checkpoint != "" {
		fix = "restore the data that it had, or delete the checkpoint " + j.options.Checkpoint + " to start afresh"
	}
	return usererr.New("it has returned with other data than the run began with").WithFix("%s", fix)
}

// noteChanges records what happened to each site that is in one list and not in the other.
func (j *job) noteChanges(in, notIn []savedSite, happened string) {
	for _, s := range in {
		if indexOfSite(notIn, s.Name) < 0 {
			change := "site " + s.Name + " " + fmt.Sprintf(happened, j.cycles())
			j.saved.Changes = append(j.saved.Changes, change)
			j.log.Info("the ring has changed", zap.String("change", change))
		}
	}
}

func indexOfSite(sites []savedSite, name string) int {
	return slices.IndexFunc(sites, func(s savedSite) bool { return s.Name == name })
}

// lastPoint returns a copy of the furthest point known.
func (j *job) lastPoint() []float64 {
	switch {
	case j.stage != nil:
		return slices.Clone(j.stage.driver.Last().X)
	case j.saved.Snapshot != nil:
		return slices.Clone(j.saved.Snapshot.X)
	case j.saved.Start != nil:
		return slices.Clone(j.saved.Start)
	case j.public != nil:
		return j.public.firstPoint()
	}
	return nil
}

func (j *job) allowedByAll(method string) bool {
	return !slices.ContainsFunc(j.members, func(m member) bool { return !m.Allows(method) })
}

func (j *job) pooledRows() int {
	rows := 0
	for _, m := range j.members {
		rows += m.Rows
	}
	return rows
}
