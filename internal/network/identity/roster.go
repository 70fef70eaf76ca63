package identity

import (
	"maps"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// Roster lists the parties that its holder will work with, each by name and key.
type Roster struct {
	Coordinators, Sites map[string]PublicKey
}

const interference = "if it recurs, someone between the parties, such as the broker, is changing their keys"

// Coordinator returns the name of the listed coordinator that signed statement.
func (r *Roster) Coordinator(signature Signature, statement []byte) (string, error) {
	if !signature.Given() {
		return "", usererr.New("the site has a roster, and the coordinator did not sign the job").
			WithFix("give the coordinator --identity FILE, with a key that the site's roster lists")
	}
	if !signature.Proves(statement) {
		return "", usererr.New("the coordinator's signature does not fit the job and keys that arrived").WithFix(interference)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Coordinators)) {
		if r.Coordinators[name] == signature.Signer {
			return name, nil
		}
	}
	return "", usererr.New("the site's roster lists no coordinator with the key %s", signature.Signer).
		WithFix("have the site add it under coordinators, or use a listed --identity")
}

// CheckSite returns an error unless the named site is listed and signed statement. The holder is whose roster r is.
func (r *Roster) CheckSite(holder, name string, signature Signature, statement []byte) error {
	key, listed := r.Sites[name]
	switch {
	case !listed:
		return usererr.New("%s roster does not list site %q", holder, name).WithFix("leave that site out, or add its public key under sites")
	case !signature.Given():
		return usererr.New("%s roster lists site %q, whose worker did not sign its key", holder, name).
			WithFix("start that worker with --identity FILE, upgrading it if need be")
	case signature.Signer != key:
		return usererr.New("site %q signed with the key %s, and %s roster lists another", name, signature.Signer, holder).
			WithFix("ask that site whether the key is its own, and mend the roster only if so")
	case !signature.Proves(statement):
		return usererr.New("the signature of site %q does not fit the keys that arrived, so %s roster cannot vouch for them", name, holder).
			WithFix(interference)
	}
	return nil
}
