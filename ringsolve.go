// Package ringsolve solves convex problems whose pieces belong to different owners:
//
//	minimise Σ fᵢ(x)   subject to   x ∈ argmin g
//
// [Solve] takes a problem built from the terms of package component, or from terms of your own.
// [SolveFile] takes a problem file. [Serve] runs one site for coordinators elsewhere.
//
// Structs may gain fields, so name the fields in their literals.
package ringsolve

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/party/site"
)

// ErrBadInput is wrapped by each error that a change to the problem or its files would mend.
var ErrBadInput = errors.New("bad input")

// Options say how a problem is solved. The zero value runs every site in this process,
// on a private NATS server that opens no port.
type Options struct {
	Broker Broker
	// Checkpoint is a file that the run is saved to as it goes, and resumed from if it is there.
	Checkpoint string
	// Progress is called after each cycle, and must be quick. After a recovery, cycles may come again.
	Progress func(Progress)
	// Log may be nil. It also gets the panic and stack of a term at a site in this process.
	Log *zap.Logger
}

// Broker says where the parties meet: set Invite, or URL with what those servers ask for.
// Through a broker, sums are masked and all payloads sealed.
type Broker struct {
	// Invite is the file of an invite to a ringsolve broker.
	Invite string
	// URL names your own NATS servers, separated by commas.
	URL string
	// Creds and NKey are NATS credential files.
	Creds, NKey           string
	User, Password, Token string
	// TLSCA, TLSCert and TLSKey are PEM files.
	TLSCA, TLSCert, TLSKey string
	// Proxy is the URL of an HTTP proxy. By default HTTPS_PROXY and NO_PROXY decide.
	Proxy string
	// Identity is the file of a private key, from `worker identity` or `coordinator identity`, that signs the job's keys.
	Identity string
	// Roster is a YAML file of public keys, under coordinators and sites. With it, only those parties are worked with.
	Roster string
}

func (b Broker) options() dial.Options {
	return dial.Options{
		Invite: b.Invite, URL: b.URL, Creds: b.Creds, NKey: b.NKey, User: b.User, Password: b.Password, Token: b.Token,
		TLSCA: b.TLSCA, TLSCert: b.TLSCert, TLSKey: b.TLSKey, Proxy: b.Proxy, Identity: b.Identity, Roster: b.Roster,
	}
}

// Solve solves p. A run that finds no solution is no error: see [Result.Status].
// If ctx ends, the result is [Interrupted] and holds the best point so far.
func Solve(ctx context.Context, p Problem, options Options) (*Result, error) {
	checked, err := p.check()
	if err != nil {
		return nil, exported(err)
	}
	return run(ctx, checked, options)
}

// SolveFile is [Solve] for a problem file.
func SolveFile(ctx context.Context, path string, options Options) (*Result, error) {
	p, err := problemfile.Load(path)
	if err != nil {
		return nil, exported(err)
	}
	return run(ctx, p, options)
}

func run(ctx context.Context, p *problemfile.Problem, options Options) (*Result, error) {
	network := launch.Options{Connect: options.Broker.options(), Log: cmp.Or(options.Log, zap.NewNop())}
	how := coordinator.Options{Dial: network.Dial, Private: network.Private(), Checkpoint: options.Checkpoint, Log: network.Log}
	if options.Progress != nil {
		how.Observers, how.Watched = []result.Observer{progressFunc(options.Progress)}, true
	}
	r, err := coordinator.Run(ctx, p, how)
	if err != nil {
		return nil, exported(err)
	}
	return newResult(r), nil
}

// ServeOptions say how a site is served.
type ServeOptions struct {
	// Broker is required.
	Broker Broker
	// State is the folder of the secret that keys the site's digest. By default it is under the user's configuration folder.
	State string
	// Log may be nil.
	Log *zap.Logger
}

// Serve runs s as a worker, for one job after another. It returns nil when ctx ends, and an
// error if the broker turns the site away. While the broker cannot be reached, it keeps trying.
// With an invite, s needs no name.
func Serve(ctx context.Context, s Site, options ServeOptions) error {
	spec, err := s.check()
	switch {
	case err != nil:
	case spec.Remote():
		err = usererr.New("the site holds nothing").WithFix("give it Terms or a File")
	case options.Broker.Invite == "" && options.Broker.URL == "":
		err = usererr.New("the site has no broker to connect to").WithFix("set Broker.Invite or Broker.URL")
	default:
		err = launch.Worker{
			Site: spec, Connect: options.Broker.options(), Log: cmp.Or(options.Log, zap.NewNop()),
			Options: site.Options{
				MinRows: site.WorkerMinRows, Standalone: true, SharedTerms: len(s.Terms) > 0, State: options.State, Reload: s.check,
			},
		}.Serve(ctx)
	}
	return exported(err)
}

func exported(err error) error {
	if usererr.Is(err) {
		return fmt.Errorf("%w: %w", ErrBadInput, err)
	}
	return err
}
