package coordinator

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/memcap"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/model/path"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// public is the coordinator's own share of a problem, built over known variables.
type public struct {
	variables         objective.Variables
	terms, constraint []objective.Part
	start, metric     []float64
	// digest tells this problem from any other. It leaves out the stop settings, which a resumed run may change.
	digest []byte
}

// buildPublic builds the public share as soon as the variables are known, so that its
// faults need not wait for the sites.
func (s *session) buildPublic() error {
	if s.public != nil || s.brief.FeaturesOpen() {
		return nil
	}
	if err := s.checkMemory(); err != nil {
		return err
	}
	variables, err := s.brief.Variables()
	if err != nil {
		return err
	}
	p, built, digest := s.problem, &public{variables: variables}, sha256.New()
	var faults []error
	terms := func(list problemfile.Terms) []objective.Part {
		var parts []objective.Part
		var sum []byte
		if list != nil {
			parts, sum, err = list.Build(variables)
			faults = append(faults, err)
		}
		fmt.Fprintf(digest, "%x;", sum)
		return parts
	}
	vector := func(given problemfile.Vector) []float64 {
		var values []float64
		if given != nil {
			values, err = given.Build(variables)
			faults = append(faults, err)
		}
		fmt.Fprintf(digest, "%x;", bitsOf(values))
		return values
	}
	built.terms, built.constraint = terms(p.Terms), terms(p.Constraint)
	built.start, built.metric = vector(p.Start), vector(p.Metric)
	if err := errors.Join(append(faults, json.NewEncoder(digest).Encode(identityOf(p)))...); err != nil {
		return err
	}
	built.digest = digest.Sum(nil)
	s.public = built
	return nil
}

// vectorsPerParty is about how many vectors as long as x the leanest method, its messages and its result take.
const vectorsPerParty = 16

// checkMemory refuses a count of variables that this process could not hold, before anything of that size is made.
func (s *session) checkMemory() error {
	variables, parties := s.brief.Declared.Count, 1
	if s.brief.Model != nil {
		variables = max(variables, s.brief.Model.Selection.FeatureCount)
	}
	for _, site := range s.problem.Sites {
		if !site.Remote() {
			parties++
		}
	}
	if need := int64(variables) * 8 * vectorsPerParty * int64(parties); need > memcap.ForData() {
		return usererr.At(s.problem.Origin, "%d variables need about %d MiB, and the coordinator's memory allows %d MiB", variables, need>>20, memcap.ForData()>>20).
			WithFix("use fewer variables, or give the coordinator more memory")
	}
	return nil
}

// identity is what, besides its numbers, makes a problem the one that a checkpoint was saved from.
// Stored checkpoints hold its digest, so a field may be added only with omitempty.
type identity struct {
	Variables         objective.Variables `json:"variables"`
	Model             *problemfile.Model  `json:"model"`
	ModelIsConstraint bool                `json:"model_is_constraint"`
	Sites             []string            `json:"sites"`
	Method            []string            `json:"method"`
	Path              *path.Settings      `json:"path,omitempty"`
}

func identityOf(p *problemfile.Problem) identity {
	method := []string{p.Settings.Name}
	for _, schedule := range p.Settings.Schedules() {
		method = append(method, schedule.Text)
	}
	return identity{p.Variables, p.Model, p.ModelIsConstraint, p.SiteNames(), method, p.Path}
}

// problem returns a problem for the survey to complete, which may scale its parts.
func (b *public) problem(p *problemfile.Problem) *driver.Problem {
	settings := p.Settings
	settings.Metric = b.metric
	return &driver.Problem{
		Variables: b.variables, Public: slices.Clone(b.terms), Constraint: slices.Clone(b.constraint),
		Start: b.firstPoint(), StartGiven: b.start != nil, Settings: settings, Stop: p.Stop,
	}
}

func (b *public) firstPoint() []float64 {
	start := make([]float64, b.variables.Count)
	copy(start, b.start)
	return start
}
