package driver

import "slices"

// Feature names something that a job may ask of a worker and that the first release lacks.
// The names travel between releases, so none may change.
type Feature string

// SitesHave reports whether every site's worker has the feature.
func (p *Problem) SitesHave(feature Feature) bool { return len(p.SitesLacking(feature)) == 0 }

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
