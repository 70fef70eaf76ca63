package launch

import (
	"errors"
	"maps"
	"slices"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/rosterfile"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/internal/network/invite"
)

// trust is a party's identity and roster. Either may be nil.
type trust struct {
	identity *identity.Identity
	roster   *identity.Roster
}

func loadTrust(options dial.Options) (trust, error) {
	var t trust
	var identityErr, rosterErr error
	if options.Identity != "" {
		t.identity, identityErr = identity.Read(options.Identity)
	}
	if options.Roster != "" {
		t.roster, rosterErr = rosterfile.Load(options.Roster)
	}
	return t, errors.Join(identityErr, rosterErr)
}

// withLocalSites returns the trust that a coordinator shares with the sites that it runs itself.
// They all sign with its identity, which its roster then lists for them. If it has none, one is made for the job.
func (t trust) withLocalSites(sites []problemfile.Site) trust {
	if t.roster == nil || !slices.ContainsFunc(sites, func(s problemfile.Site) bool { return !s.Remote() }) {
		return t
	}
	if t.identity == nil {
		t.identity = identity.New()
	}
	listed := map[string]identity.PublicKey{}
	maps.Copy(listed, t.roster.Sites)
	for _, s := range sites {
		if !s.Remote() {
			listed[s.Name] = t.identity.Public
		}
	}
	t.roster = &identity.Roster{Coordinators: map[string]identity.PublicKey{invite.CoordinatorName: t.identity.Public}, Sites: listed}
	return t
}

// fixedRoster returns the roster of a worker that lasts for one job.
func (t trust) fixedRoster() func() (*identity.Roster, error) {
	if t.roster == nil {
		return nil
	}
	return func() (*identity.Roster, error) { return t.roster, nil }
}

// rosterAt returns the roster of a standing worker, which follows changes to the file.
func rosterAt(path string) func() (*identity.Roster, error) {
	if path == "" {
		return nil
	}
	return func() (*identity.Roster, error) { return rosterfile.Load(path) }
}

// warnIfUnlisted tells a site early what others with the same roster will hold against it.
func (t trust) warnIfUnlisted(name string, log *zap.Logger) {
	switch {
	case t.roster == nil:
	case t.identity == nil:
		log.Warn("the worker has a roster and no --identity, so other parties with a roster will refuse its jobs")
	case t.roster.Sites[name] != t.identity.Public:
		log.Warn("the roster does not list this site with this identity, so other parties with that roster will refuse its jobs",
			zap.String("site", name), zap.Stringer("key", t.identity.Public))
	}
}
