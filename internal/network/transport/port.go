package transport

import (
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// controlBacklog is how many control frames may wait; it holds a heartbeat of the largest ring.
const controlBacklog = 8192

// connection is what is used of a [nats.Conn]. Tests put faults behind it.
type connection interface {
	publisher
	Subscribe(subject string, handle nats.MsgHandler) (*nats.Subscription, error)
	ChanSubscribe(subject string, ch chan *nats.Msg) (*nats.Subscription, error)
	FlushTimeout(timeout time.Duration) error
	ConnectedAddr() string
	IsConnected() bool
	IsClosed() bool
	LastError() error
}

type publisher interface {
	Publish(subject string, data []byte) error
	MaxPayload() int64
}

// port is one party's place on the broker.
type port struct {
	connection
	self protocol.Party
	// control has the frames of all subscriptions made by listen, in the order of their arrival.
	control       chan *nats.Msg
	subscriptions []*nats.Subscription
}

func newPort(conn connection, self protocol.Party) *port {
	return &port{connection: conn, self: self, control: make(chan *nats.Msg, controlBacklog)}
}

func (p *port) listen(subjects ...protocol.Subject) error {
	for _, subject := range subjects {
		subscription, err := p.ChanSubscribe(subject.String(), p.control)
		if err != nil {
			p.stopListening()
			return fmt.Errorf("subscribing to %s: %w", subject, err)
		}
		p.subscriptions = append(p.subscriptions, subscription)
	}
	return nil
}

func (p *port) stopListening() {
	for _, subscription := range p.subscriptions {
		unsubscribe(subscription)
	}
}

// receiveData calls handle with each frame of a job's rounds, in a goroutine of its own.
func (p *port) receiveData(job string, handle nats.MsgHandler) (*nats.Subscription, error) {
	return p.Subscribe(p.from(protocol.AnyParty, protocol.DataLane, job).String(), handle)
}

// unsubscribe fails only on a closed connection, which has no subscriptions left.
func unsubscribe(subscription *nats.Subscription) { _ = subscription.Unsubscribe() }

func (p *port) from(sender protocol.Party, lane protocol.Lane, job string) protocol.Subject {
	return protocol.Subject{From: sender, To: p.self, Lane: lane, Job: job}
}

func (p *port) to(receiver protocol.Party, lane protocol.Lane, job string) protocol.Subject {
	return protocol.Subject{From: p.self, To: receiver, Lane: lane, Job: job}
}

// tell sends a control frame. Each is repeated or outlived by a lease, so one may be lost,
// and none is left to grow stale in the reconnect buffer.
func (p *port) tell(receiver protocol.Party, lane protocol.Lane, job string, frame protocol.Frame) {
	frame.Attempt = protocol.Revision
	if p.IsConnected() {
		_ = p.Publish(p.to(receiver, lane, job).String(), frame.Append(nil))
	}
}

// failure returns an error once the connection has given up for good.
func (p *port) failure() error {
	if !p.IsClosed() {
		return nil
	}
	if cause := p.LastError(); cause != nil {
		return fmt.Errorf("the connection to the broker was closed: %w", cause)
	}
	return errors.New("the connection to the broker was closed")
}

// inProcess reports whether the broker is reached without a network.
func (p *port) inProcess() bool { return p.ConnectedAddr() == "pipe" }
