package launch

import (
	"context"
	"math"
	"time"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/network/monitor"
	"github.com/ringsolve/ringsolve/internal/network/transport"
	"github.com/ringsolve/ringsolve/internal/party/site"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// reloadPatience outlasts a reload of the user's NATS servers that falls on the worker's start.
const reloadPatience = 10 * time.Second

// Worker is a site that runs on its own, and serves one job after another.
type Worker struct {
	Site    problemfile.Site
	Connect dial.Options
	Options site.Options
	// MaxJobs bounds the jobs at once. Zero is the default.
	MaxJobs int
	// Monitor, unless empty, is the address of the health and metrics endpoints.
	Monitor string
	Log     *zap.Logger
}

// Serve runs until ctx ends, and then returns nil; or until the broker turns the site away.
func (w Worker) Serve(ctx context.Context) error {
	if err := w.serve(ctx); ctx.Err() == nil {
		return err
	}
	return nil
}

func (w Worker) serve(ctx context.Context) error {
	if w.Connect.Invite == "" {
		w.Connect.Name = w.Site.Name
		if err := protocol.CheckName(w.Site.Name); err != nil {
			return usererr.New("%v", err).WithFix("give --name NAME, or name: in the site file")
		}
	}
	if err := checkRole(w.Connect.Invite, &w.Site); err != nil {
		return err
	}
	trusted, err := loadTrust(w.Connect)
	if err != nil {
		return err
	}
	w.Options.LogPrices = w.logPrices
	held := site.New(w.Site, w.Options)
	if err := held.KeepSecret(); err != nil && w.Options.State != "" {
		return err
	} else if err != nil {
		w.Log.Warn("after a restart, no job can check that this site's data are unchanged", zap.String("because", err.Error()))
	}
	w.Connect.Patience = reloadPatience
	meter := monitor.NewWorker()
	if w.Monitor != "" {
		server, err := meter.Serve(w.Monitor, held.Health)
		if err != nil {
			return err
		}
		defer server.Close()
	}
	conn, err := dial.Dial(ctx, w.Connect, w.Log)
	if err != nil {
		return err
	}
	defer conn.Close()
	meter.Connected(conn)
	w.Site.Name = conn.Name
	trusted.warnIfUnlisted(w.Site.Name, w.Log)
	config := transport.WorkerConfig{
		Name: w.Site.Name, Secure: true, MaxJobs: w.MaxJobs, MaxRoundBytes: int(min(w.Options.MaxBytes, math.MaxInt)), Log: w.Log,
		Site: held, Meter: meter, Identity: trusted.identity, Roster: rosterAt(w.Connect.Roster),
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(conn.Context(), cancel)()
	err = transport.Serve(ctx, conn.Conn, config)
	if conn.Context().Err() != nil {
		return context.Cause(conn.Context())
	}
	return err
}
