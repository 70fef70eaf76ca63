package coordinator

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"slices"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

const (
	checkpointFormat  = "ringsolve checkpoint"
	checkpointVersion = 1
)

// checkpointFile is the envelope on disk. The checksum covers the bytes of Run.
type checkpointFile struct {
	Format   string          `json:"format"`
	Version  int             `json:"version"`
	Checksum []byte          `json:"sha256"`
	Run      json.RawMessage `json:"run"`
}

// checkpoint is what a run goes on from. It is kept in memory, for a site's restart,
// and written to a file if the user names one.
type checkpoint struct {
	Name    string `json:"name"`
	Problem []byte `json:"problem"`
	// Features or FeatureCount is what the sites agreed on, where the model left it open.
	Features     []string `json:"features,omitzero"`
	FeatureCount int      `json:"feature_count,omitempty"`
	// Found is what they agreed on for a model with a design.
	Found  *design.Found `json:"found,omitempty"`
	Sites  []savedSite   `json:"sites"`
	Method string        `json:"method"`
	// Start is the point, after CyclesBefore cycles, at which the membership last changed.
	Start        floats `json:"start,omitempty"`
	CyclesBefore int    `json:"cycles_before,omitempty"`
	// Changes tell of sites that joined or left.
	Changes  []string       `json:"changes,omitempty"`
	Snapshot *savedSnapshot `json:"snapshot,omitempty"`
	Cost     cost           `json:"cost"`
}

type savedSite struct {
	Name        string `json:"name"`
	Fingerprint []byte `json:"fingerprint"`
	// KeyID is empty where the first release made the digest.
	KeyID []byte `json:"key_id,omitempty"`
}

func (c *checkpoint) cycles() int {
	if c.Snapshot == nil {
		return c.CyclesBefore
	}
	return c.CyclesBefore + c.Snapshot.Cycle
}

// withItsSites returns p with the ring that was saved, so that a resumed run waits for
// those who had joined, and not for those who were dropped.
func (c *checkpoint) withItsSites(p *problemfile.Problem) *problemfile.Problem {
	if c.Sites == nil {
		return p
	}
	resumed := *p
	resumed.Sites = make([]problemfile.Site, len(c.Sites))
	for i, s := range c.Sites {
		resumed.Sites[i].Name = s.Name
		if k := slices.Index(p.SiteNames(), s.Name); k >= 0 {
			resumed.Sites[i] = p.Sites[k]
		}
	}
	return &resumed
}

func (j *job) loadCheckpoint() error {
	path := j.options.Checkpoint
	if path == "" {
		return nil
	}
	saved, err := readCheckpoint(path)
	if saved == nil {
		return err
	}
	if j.brief.HasDesign() {
		j.brief = j.brief.WithFound(saved.Found)
	} else if j.brief.FeaturesOpen() {
		j.brief = j.brief.WithFeatures(saved.Features, saved.FeatureCount)
	}
	if j.buildPublic() != nil || j.public == nil || !bytes.Equal(saved.Problem, j.public.digest) {
		return usererr.At(usererr.Position{File: path},
			"the checkpoint is of another problem: %q, as it was then, differs from %q in more than its stop settings", saved.Name, j.problem.Name).
			WithFix("name another checkpoint file, or delete this one to start afresh")
	}
	if asked := j.problem.Stop.Cycles; asked > 0 && saved.cycles() > asked {
		return usererr.At(usererr.Position{File: path}, "the checkpoint is at cycle %d, past the %d cycles asked for", saved.cycles(), asked).
			WithFix("ask for more cycles, or delete the checkpoint to start afresh")
	}
	j.saved, j.before = *saved, saved.Cost
	j.brief.Unkeyed = slices.ContainsFunc(saved.Sites, func(s savedSite) bool { return s.KeyID == nil })
	j.log.Info("resuming from the checkpoint", zap.String("file", path), zap.Int("cycle", saved.cycles()))
	return nil
}

// readCheckpoint returns nil and no error where there is no checkpoint yet.
func readCheckpoint(path string) (*checkpoint, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(text) == 0 {
		return nil, nil
	}
	if err != nil {
		return nil, usererr.Unreadable(path, err)
	}
	at := usererr.Position{File: path}
	var file checkpointFile
	if json.Unmarshal(text, &file) != nil || file.Format != checkpointFormat {
		return nil, usererr.At(at, "the file is not a checkpoint, or is cut short").
			WithFix("name another file, or delete this one to start afresh")
	}
	if file.Version > checkpointVersion {
		return nil, usererr.At(at, "the checkpoint is of version %d, and this ringsolve reads up to version %d", file.Version, checkpointVersion).
			WithFix("upgrade ringsolve")
	}
	var saved checkpoint
	if sum := sha256.Sum256(file.Run); !bytes.Equal(sum[:], file.Checksum) || json.Unmarshal(file.Run, &saved) != nil {
		return nil, usererr.At(at, "the checkpoint is damaged").WithFix("delete it to start afresh")
	}
	return &saved, nil
}

// resume moves a new stage to the saved snapshot, if there is one, and records the stage.
func (j *job) resume(next *stage) error {
	// Another release may choose another method, whose memory is of no use.
	if j.saved.Method != next.name {
		j.saved.Snapshot = nil
	}
	if j.saved.Snapshot != nil {
		if err := next.driver.Resume(next.method, j.saved.Snapshot.restored()); err != nil {
			return err
		}
	}
	j.saved.Name, j.saved.Problem, j.saved.Method = j.problem.Name, j.public.digest, next.name
	if model := j.brief.Model; model != nil {
		j.saved.Features, j.saved.FeatureCount, j.saved.Found = model.Selection.Features, model.Selection.FeatureCount, model.Found
	}
	if !j.working && j.cycles() == 0 {
		return j.writeCheckpoint() // nothing is lost by stopping yet
	}
	j.tryCheckpoint()
	return nil
}

func (j *job) save(snapshot driver.Snapshot) error {
	j.saved.Snapshot = newSavedSnapshot(snapshot)
	j.tryCheckpoint()
	return nil
}

// tryCheckpoint lets a full disk cost the checkpoint, and not the run.
func (j *job) tryCheckpoint() {
	err := j.writeCheckpoint()
	if err != nil && !j.checkpointFailing {
		j.log.Warn("the run goes on without saving", zap.Error(err))
	}
	j.checkpointFailing = err != nil
}

func (j *job) writeCheckpoint() error {
	if j.options.Checkpoint == "" {
		return nil
	}
	j.saved.Cost = j.cost()
	run, err := json.Marshal(j.saved)
	if err != nil {
		return err
	}
	sum := sha256.Sum256(run)
	text, err := json.Marshal(checkpointFile{checkpointFormat, checkpointVersion, sum[:], run})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(j.options.Checkpoint, 0o600, append(text, '\n'))
}
