package driver

import (
	"fmt"
	"slices"
	"strings"
)

// Feature names something that a job may ask of a worker and that the first release lacks.
// The names travel between releases, so none may change.
type Feature string

// SitesHave reports whether every site's worker has the feature.
func (p *Problem) SitesHave(feature Feature) bool { return len(p.SitesLacking(feature)) == 0 }

// Require returns why a method that needs the feature cannot run, or nil.
func (p *Problem) Require(feature Feature) error {
	if names := p.SitesLacking(feature); names != nil {
		return fmt.Errorf("the worker of site %s is too old for it, and must be upgraded", strings.Join(names, ", "))
	}
	return nil
}

// SitesLacking names the sites whose workers lack the feature, in ring order.
func (p *Problem) SitesLacking(feature Feature) []string {
	var names []string
	for _, worker := range p.Workers {
		if !slices.Contains(worker.Features, feature) {
			names = append(names, worker.Site)
		}
	}
	return names
}

// Worker is what one site's release can do.
type Worker struct {
	Site     string
	Features []Feature
}
