package main

import (
	"os"
	"path/filepath"

	"github.com/ringsolve/ringsolve/internal/network/broker"
	"github.com/ringsolve/ringsolve/internal/network/invite"
)

// hub is a broker on loopback, whose invites are files in a folder.
type hub struct {
	*broker.Broker
	folder, state string
}

func startHub(folder string) (h hub, err error) {
	h.folder, h.state = folder, filepath.Join(folder, "broker")
	h.Broker, err = broker.Start(broker.Options{State: h.state, Listen: "127.0.0.1:0"})
	return h, err
}

func (h hub) coordinatorInvite() string { return filepath.Join(h.state, broker.CoordinatorInvite) }

// invite writes the invite of a site that reaches the broker at address.
func (h hub) invite(name, address string) (path string, err error) {
	path = filepath.Join(h.folder, name+".invite")
	text, err := broker.Invite(h.state, name)
	if err != nil {
		return "", err
	}
	if err := os.WriteFile(path, text, invite.Mode); err != nil {
		return "", err
	}
	return path, redirect(path, path, address)
}

// redirect copies an invite, with another address for the broker.
func redirect(from, to, address string) error {
	card, err := invite.Read(from)
	if err != nil {
		return err
	}
	card.Address = address
	text, err := card.Encode()
	if err != nil {
		return err
	}
	return os.WriteFile(to, text, invite.Mode)
}
