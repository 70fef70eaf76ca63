package coordinator

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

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
