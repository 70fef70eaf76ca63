package broker

import (
	"context"
	"encoding/base64"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// patrolEvery bounds how long a revoked party stays connected.
const patrolEvery = 200 * time.Millisecond

// gate decides who is connected. It asks the state directory each time,
// so an invite works as soon as it is printed.
type gate struct {
	state   *state
	log     *zap.Logger
	refused atomic.Int64
}

// Check implements [server.Authentication].
func (g *gate) Check(client server.ClientAuthentication) bool {
	from := zap.Stringer("from", client.RemoteAddress())
	m, err := g.identify(client)
	if err != nil {
		g.refused.Add(1)
		g.log.Warn("refused a connection", from, zap.String("cause", err.Error()))
		return false
	}
	publish, subscribe := protocol.Permissions(m.party())
	client.RegisterUser(&server.User{Username: m.key, Permissions: &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: publish},
		Subscribe: &server.SubjectPermission{Allow: subscribe},
	}})
	g.log.Info("admitted", zap.String("name", m.Name), from)
	return true
}

func (g *gate) identify(client server.ClientAuthentication) (member, error) {
	claim := client.GetOpts()
	m, err := g.state.member(claim.Nkey)
	if err != nil {
		return member{}, err
	}
	key, keyErr := nkeys.FromPublicKey(m.key)
	signature, signatureErr := base64.RawURLEncoding.DecodeString(claim.Sig)
	nonce := client.GetNonce()
	if keyErr != nil || signatureErr != nil || len(nonce) == 0 || key.Verify(nonce, signature) != nil {
		return member{}, errors.New("it does not hold the key that it names")
	}
	return m, nil
}

// patrol cuts off revoked parties until ctx ends.
func (g *gate) patrol(ctx context.Context, nats *server.Server) {
	for tick := time.Tick(patrolEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
			g.expelRevoked(nats)
		}
	}
}

func (g *gate) expelRevoked(nats *server.Server) {
	// In this order, whoever is invited and admitted in between is not taken for revoked.
	connections, connectionsErr := nats.Connz(&server.ConnzOptions{Username: true, Limit: math.MaxInt32})
	keys, keysErr := g.state.keys()
	if connectionsErr != nil || keysErr != nil {
		return
	}
	for _, c := range connections.Conns {
		if _, invited := slices.BinarySearch(keys, c.AuthorizedUser); invited || c.AuthorizedUser == "" {
			continue
		}
		if nats.DisconnectClientByID(c.Cid) == nil {
			g.log.Info("cut off a revoked key", zap.String("from", c.IP))
		}
	}
}
