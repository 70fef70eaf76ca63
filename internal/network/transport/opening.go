package transport

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// opening is an Open or an OpenExtended message. Only the latter has revisions and signatures.
type opening struct {
	// signature is the coordinator's.
	signature identity.Signature
	brief     []byte
	sites     []openedSite
}

type openedSite struct {
	name      string
	key       secagg.PublicKey
	revision  uint8
	signature identity.Signature
}

func (o opening) encode(kind protocol.Kind) []uint64 {
	var message []uint64
	if kind == protocol.OpenExtended {
		message = wordbuf.AppendText(message, o.signature.Bytes())
	}
	message = wordbuf.AppendText(message, o.brief)
	for _, site := range o.sites {
		entry := site.key[:]
		if kind == protocol.OpenExtended {
			entry = slices.Concat(entry, []byte{site.revision}, site.signature.Bytes())
		}
		message = wordbuf.AppendText(wordbuf.AppendText(message, []byte(site.name)), entry)
	}
	return message
}

func decodeOpening(kind protocol.Kind, message []uint64) (opening, error) {
	var signature []byte
	if kind == protocol.OpenExtended {
		signature, message, _ = wordbuf.CutText(message)
	}
	brief, rest, hasBrief := wordbuf.CutText(message)
	o, ok := opening{brief: slices.Clone(brief)}, false
	if o.signature, ok = identity.ParseSignature(signature); !ok || !hasBrief {
		return opening{}, errMalformed
	}
	named := map[string]bool{}
	for len(rest) > 0 {
		var name, entry []byte
		name, rest, _ = wordbuf.CutText(rest)
		entry, rest, _ = wordbuf.CutText(rest)
		site, ok := decodeOpenedSite(kind, string(name), entry)
		if !ok || len(o.sites) == secagg.MaxSites || named[site.name] {
			return opening{}, errMalformed
		}
		o.sites, named[site.name] = append(o.sites, site), true
	}
	return o, nil
}

func decodeOpenedSite(kind protocol.Kind, name string, entry []byte) (site openedSite, ok bool) {
	site.name = name
	extension := entry[copy(site.key[:], entry):]
	ok = kind == protocol.Open && len(entry) == len(site.key)
	if kind == protocol.OpenExtended && len(extension) > 0 {
		site.revision = extension[0]
		site.signature, ok = identity.ParseSignature(extension[1:])
	}
	return site, ok && protocol.CheckName(name) == nil
}

func (o opening) names() []string {
	names := make([]string, len(o.sites))
	for i, site := range o.sites {
		names[i] = site.name
	}
	return names
}

func (o opening) keys() []secagg.PublicKey {
	keys := make([]secagg.PublicKey, len(o.sites))
	for i, site := range o.sites {
		keys[i] = site.key
	}
	return keys
}

// digest covers all but the coordinator's signature.
func (o opening) digest() [sha256.Size]byte {
	o.signature = identity.Signature{}
	return sha256.Sum256(wordbuf.Bytes(o.encode(protocol.OpenExtended)))
}

// bindsMasks reports whether the job's masks depend on what each site is asked. All sites must know how,
// and it is worth a hash of each request only where some site has an identity.
func (o opening) bindsMasks() bool {
	return !slices.ContainsFunc(o.sites, func(s openedSite) bool { return s.revision == 0 }) &&
		slices.ContainsFunc(o.sites, func(s openedSite) bool { return s.signature.Given() })
}

// scope is the one epoch of one job for which a signature holds.
type scope struct {
	job         string
	epoch       uint32
	coordinator secagg.PublicKey
}

// siteStatement is what a site signs: that key is its own in this scope.
func (s scope) siteStatement(name string, key secagg.PublicKey) []byte {
	return s.statement("site", []byte(name), key[:])
}

// coordinatorStatement is what a coordinator signs: that it asks for o. Each site finds its own fresh
// key in o, so an old signature cannot be replayed.
func (s scope) coordinatorStatement(o opening) []byte {
	digest := o.digest()
	return s.statement("coordinator", digest[:])
}

func (s scope) statement(role string, claims ...[]byte) []byte {
	var statement []uint64
	common := [][]byte{[]byte("ringsolve 1 " + role), []byte(s.job), binary.LittleEndian.AppendUint32(nil, s.epoch), s.coordinator[:]}
	for _, text := range append(common, claims...) {
		statement = wordbuf.AppendText(statement, text)
	}
	return wordbuf.Bytes(statement)
}
