// Package launch puts the parties on NATS: a coordinator, with a private server if need be and
// a worker for each site whose files are at hand, or a worker that runs on its own.
package launch

import (
	"cmp"
	"context"
	"errors"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/memcap"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/network/invite"
	"github.com/ringsolve/ringsolve/internal/network/transport"
	"github.com/ringsolve/ringsolve/internal/party/site"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Options say where the sites are reached.
type Options struct {
	// Connect names no broker for a job that stays in this process.
	Connect dial.Options
	Log     *zap.Logger
}

// Private reports whether the job runs on an embedded server that opens no port.
func (o Options) Private() bool { return o.Connect.Invite == "" && o.Connect.URL == "" }

// Dial starts a job on p's sites. ctx bounds the connecting only.
func (o Options) Dial(ctx context.Context, p *problemfile.Problem) (round.Network, error) {
	if err := o.checkSites(p); err != nil {
		return nil, err
	}
	if o.Private() && len(p.Sites) == 0 {
		return Direct(ctx, p)
	}
	n := newNetwork()
	if err := o.start(ctx, n, p); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

// Direct reaches p's sites, which must be local, by plain calls.
func Direct(_ context.Context, p *problemfile.Problem) (round.Network, error) {
	if err := (Options{}).checkSites(p); err != nil {
		return nil, err
	}
	sites := make([]round.Site, len(p.Sites))
	for i, spec := range p.Sites {
		sites[i] = site.New(spec, localOptions())
	}
	return round.NewDirect(p.SiteNames(), sites), nil
}

// localOptions are those of a site in the coordinator's process.
func localOptions() site.Options { return site.Options{MaxBytes: memcap.ForData()} }

func (o Options) checkSites(p *problemfile.Problem) error {
	const useBroker = "add --invite FILE or --nats URL to reach it"
	anyWorkers := p.Membership.MinSites > 0 || p.Membership.LateJoin
	switch {
	case len(p.Sites) > 0:
	case o.Private() && (anyWorkers || p.Model != nil):
		return usererr.At(p.Origin, "the problem lists no sites, and workers can join only through a broker").
			WithFix("%s, or list sites with their data", useBroker)
	case !o.Private() && !anyWorkers:
		return usererr.At(p.Origin, "the problem does not say whom to wait for").
			WithFix("list its sites, or set membership.min_sites to start once that many workers are there")
	}
	var faults []error
	for _, s := range p.Sites {
		switch {
		case o.Private() && s.Remote():
			faults = append(faults, usererr.At(s.Origin, "site %s has no data or terms here, so it runs its own worker", s.Name).
				WithFix("%s, or give it data: FILE", useBroker))
		case o.Connect.Invite != "" && !s.Remote() && s.Invite == "":
			faults = append(faults, usererr.At(s.Origin, "site %s is run by the coordinator, and has no invite of its own", s.Name).
				WithFix("make one with `coordinator invite %s`, and add invite: FILE to the site", s.Name))
		}
	}
	return errors.Join(faults...)
}

func (o Options) start(ctx context.Context, n *network, p *problemfile.Problem) error {
	trusted, err := loadTrust(o.Connect)
	if err != nil {
		return err
	}
	trusted = trusted.withLocalSites(p.Sites)
	dial := func(s *problemfile.Site) (*nats.Conn, error) { return o.dialBroker(ctx, n, s) }
	if o.Private() {
		server, err := transport.StartPrivate()
		if err != nil {
			return err
		}
		n.atClose(server.Close)
		trusted = trust{} // no other party takes part
		dial = func(*problemfile.Site) (*nats.Conn, error) { return server.Connect() }
	}
	conn, err := dial(nil)
	if err != nil {
		return err
	}
	n.atClose(conn.Close)
	config := transport.JobConfig{
		ID: transport.NewJobID(), Sites: p.SiteNames(), MinSites: p.Membership.MinSites, LateJoin: p.Membership.LateJoin,
		ContinueOnLoss: p.Membership.ContinueOnLoss, Wait: p.Membership.Wait, Secure: !o.Private(), Log: o.Log,
		Identity: trusted.identity, Roster: trusted.roster,
	}
	for _, spec := range p.Sites {
		if spec.Remote() {
			continue
		}
		siteConn, err := dial(&spec)
		if err != nil {
			return &round.SiteError{Site: spec.Name, Err: err}
		}
		n.atClose(siteConn.Close)
		config.Local = append(config.Local, spec.Name)
		n.serve(siteConn, transport.WorkerConfig{
			Name: spec.Name, Site: site.New(spec, localOptions()), OnlyJob: config.ID, Secure: config.Secure, Log: o.errorLog(spec.Name),
			Identity: trusted.identity, Roster: trusted.fixedRoster(),
		})
	}
	n.Network, err = transport.Coordinate(conn, config)
	return err
}

// errorLog is the log of a local worker, which has nothing to add to the coordinator's but a panic.
func (o Options) errorLog(name string) *zap.Logger {
	if o.Log == nil || !o.Log.Core().Enabled(zap.ErrorLevel) {
		return zap.NewNop()
	}
	return o.Log.WithOptions(zap.IncreaseLevel(zap.ErrorLevel)).With(zap.String("site", name))
}

// dialBroker connects as local site s, or as the coordinator if s is nil.
func (o Options) dialBroker(ctx context.Context, n *network, s *problemfile.Site) (*nats.Conn, error) {
	options := o.Connect
	if s != nil && options.Invite != "" {
		options.Invite = s.Invite
	} else if s != nil {
		options.Name = s.Name
	}
	if err := checkRole(options.Invite, s); err != nil {
		return nil, err
	}
	conn, err := dial.Dial(ctx, options, o.Log)
	if err != nil {
		return nil, err
	}
	n.failWith(conn.Context())
	return conn.Conn, nil
}

// checkRole refuses an invite that is not site s's or, if s is nil, the coordinator's. A site with no name takes any site's.
// It comes before the dialling, which waits for ever for a broker that is down.
func checkRole(path string, s *problemfile.Site) error {
	if path == "" {
		return nil
	}
	invited, err := invite.Read(path)
	if err != nil {
		return err
	}
	at, coordinator := usererr.Position{File: path}, invited.Name == invite.CoordinatorName
	switch {
	case s == nil && !coordinator:
		return usererr.At(at, "this is the invite of site %s", invited.Name).WithFix("use coordinator.invite, from the broker's state folder")
	case s == nil:
	case coordinator:
		return usererr.At(at, "this is the invite of the coordinator").WithFix("make one with `coordinator invite %s`", cmp.Or(s.Name, "NAME"))
	case s.Name != "" && s.Name != invited.Name:
		return usererr.At(at, "this is the invite of site %s, not of %s", invited.Name, s.Name).WithFix("make one with `coordinator invite %s`", s.Name)
	}
	return nil
}
