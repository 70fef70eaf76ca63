package ringsolve_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/identity"
)

func TestAServedSiteWithARosterAnswersOnlyItsCoordinator(t *testing.T) {
	broker, folder := brokertest.Start(t), t.TempDir()
	hubFile, northFile, roster := filepath.Join(folder, "hub"), filepath.Join(folder, "north"), filepath.Join(folder, "roster.yaml")
	hub, north := identity.New(), identity.New()
	listed := fmt.Appendf(nil, "coordinators: {hub: %s}\nsites: {north: %s}\n", hub.Public, north.Public)
	if err := errors.Join(hub.Write(hubFile), north.Write(northFile), os.WriteFile(roster, listed, 0o600)); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithTimeout(t.Context(), brokertest.Patience)
	defer stop()
	served := make(chan error, 1)
	options := ringsolve.ServeOptions{Broker: ringsolve.Broker{Invite: broker.Invite("north"), Identity: northFile, Roster: roster}, State: folder}
	go func() { served <- ringsolve.Serve(ctx, holding("", logCosh{1}), options) }()

	problem := ringsolve.Problem{Variables: 1, Sites: []ringsolve.Site{{Name: "north"}}}
	access := ringsolve.Broker{Invite: broker.Invite("coordinator"), Roster: roster}
	_, err := ringsolve.Solve(ctx, problem, ringsolve.Options{Broker: access})
	if !errors.Is(err, ringsolve.ErrBadInput) || !strings.Contains(err.Error(), "did not sign") {
		t.Errorf("without an identity: %v", err)
	}
	access.Identity = hubFile
	r, err := ringsolve.Solve(ctx, problem, ringsolve.Options{Broker: access})
	if err != nil || math.Abs(r.X[0]-1) > 1e-6 {
		t.Errorf("with it: %+v, %v", r, err)
	}
	stop()
	if err := <-served; err != nil {
		t.Error(err)
	}
}
