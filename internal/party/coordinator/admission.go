package coordinator

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// admit compares the members with those of the saved run. The same sites must hold the same
// data. Other sites make another problem, which starts from the point reached; so does a site
// that can no longer show that its data are the same.
func (j *job) admit() error {
	now := make([]savedSite, len(j.members))
	var refusals []error
	proven := true
	for i, m := range j.members {
		now[i] = savedSite{Name: m.name, Fingerprint: m.Fingerprint, KeyID: m.KeyID}
		k := indexOfSite(j.saved.Sites, m.name)
		if k < 0 {
			continue
		}
		was := j.saved.Sites[k]
		switch digest := m.digestLike(was); {
		case bytes.Equal(digest, was.Fingerprint), bytes.Equal(m.Fingerprint, was.Fingerprint):
		case digest != nil:
			refusals = append(refusals, &round.SiteError{Site: m.name, Err: j.otherData()})
		case was.KeyID == nil:
			j.noteChange("site " + m.name + " was upgraded during the run and now keys its digest, so its data were taken to be unchanged")
		default:
			proven = false
			j.noteChange("site " + m.name + " has another secret than before, so its data may have changed, and the method began again from the point reached; keep its --state folder")
		}
	}
	if refusals != nil {
		return errors.Join(refusals...)
	}
	before := j.saved.Sites
	j.saved.Sites, j.brief.Unkeyed = now, false
	if before == nil || proven && slices.EqualFunc(before, now, func(a, b savedSite) bool { return a.Name == b.Name }) {
		return nil
	}
	j.noteChanges(before, now, "was lost after cycle %d, and the answer is that of the others")
	j.noteChanges(now, before, "joined after cycle %d")
	j.saved.Start, j.saved.CyclesBefore, j.saved.Snapshot = j.lastPoint(), j.cycles(), nil
	return nil
}

// digestLike returns the member's digest under the key of a saved one, or nil if it has none.
func (m member) digestLike(saved savedSite) []byte {
	switch {
	case bytes.Equal(m.KeyID, saved.KeyID):
		return m.Fingerprint
	case saved.KeyID == nil:
		return m.Unkeyed
	}
	return nil
}

// unkeyedDigests warns of the sites whose digest lets its holder test guesses at their data.
func (j *job) unkeyedDigests() []string {
	old := slices.DeleteFunc(slices.Clone(j.members), func(m member) bool { return m.Has(jobspec.KeyedDigest) })
	if len(old) == 0 {
		return nil
	}
	return []string{"an older worker does not key its digest, so the coordinator and its checkpoints can test guesses at the rows of " +
		listOf(old, func(m member) string { return m.name }) + "; upgrade ringsolve there, or set policy.salt"}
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
			j.noteChange("site " + s.Name + " " + fmt.Sprintf(happened, j.cycles()))
		}
	}
}

func (j *job) noteChange(change string) {
	j.saved.Changes = append(j.saved.Changes, change)
	j.log.Info("the ring has changed", zap.String("change", change))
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
