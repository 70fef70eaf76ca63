// Package rosterfile reads a roster: the YAML file of public keys that parties exchange by their own means.
package rosterfile

import (
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

var (
	keysForm = schema.Dictionary("a map from names to public keys", schema.Text)
	form     = schema.Record("the roster",
		schema.Optional("version", schema.Whole(1, 1), "the version of the format"),
		schema.Optional("coordinators", keysForm, "who may ask for jobs"),
		schema.Optional("sites", keysForm, "who may take part in them"),
	)
)

// Load returns the roster in a file, or all of its faults.
func Load(path string) (*identity.Roster, error) {
	var faults yamltree.Faults
	root := yamltree.Read(path, &faults)
	if root != nil {
		form.Check("the roster", root, &faults)
	}
	if faults.Count() > 0 {
		return nil, faults.Err()
	}
	roster := &identity.Roster{Coordinators: keys(root.Get("coordinators"), &faults), Sites: keys(root.Get("sites"), &faults)}
	for _, site := range root.Get("sites").Entries() {
		if err := protocol.CheckName(site.Key.Text()); err != nil {
			faults.At(site.Key.At, "%v", err).WithFix("use the name in the site's invite")
		}
	}
	if faults.Count() > 0 {
		return nil, faults.Err()
	}
	return roster, nil
}

func keys(parties *yamltree.Node, faults *yamltree.Faults) map[string]identity.PublicKey {
	listed := map[string]identity.PublicKey{}
	for _, party := range parties.Entries() {
		key, ok := identity.ParsePublicKey(party.Value.Text())
		if !ok {
			// It is not quoted, since it may be a private key pasted by mistake.
			faults.At(party.Key.At, "the key of %q is not a public key", party.Key.Text()).
				WithFix("paste the whole line that `worker identity` or `coordinator identity` printed: ed25519- and 64 hex digits")
		}
		listed[party.Key.Text()] = key
	}
	return listed
}
