package monitor

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/ringsolve/ringsolve/internal/network/broker"
)

// ServeBroker serves a broker's endpoints. It is healthy while it runs and can read its state.
func ServeBroker(address string, b *broker.Broker) (*Server, error) {
	health := func() error {
		_, err := b.Stats()
		return err
	}
	return serveEndpoints(address, "broker", health, func() []reading {
		stats, err := b.Stats()
		if err != nil {
			return nil
		}
		return []reading{
			{prometheus.GaugeValue, "connections", float64(stats.Connections), "Parties connected now."},
			{prometheus.GaugeValue, "invites", float64(stats.Invites), "Valid invites, the coordinator's included."},
			{prometheus.CounterValue, "refused_total", float64(stats.Refused), "Connections refused for their key."},
			{prometheus.CounterValue, "slow_consumers_total", float64(stats.SlowConsumers), "Connections cut for reading too slowly."},
			{prometheus.CounterValue, "received_messages_total", float64(stats.MessagesIn), "Messages received."},
			{prometheus.CounterValue, "sent_messages_total", float64(stats.MessagesOut), "Messages delivered."},
			{prometheus.CounterValue, "received_bytes_total", float64(stats.BytesIn), "Payload bytes received."},
			{prometheus.CounterValue, "sent_bytes_total", float64(stats.BytesOut), "Payload bytes delivered."},
		}
	})
}
