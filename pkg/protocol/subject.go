package protocol

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	root       = "ringsolve"
	sitePrefix = "site-"
	escape     = '_'
	maxName    = 128
)

// Party is a sender or a receiver, as one token of a subject.
type Party string

// The parties other than sites.
const (
	Coordinator Party = "coordinator"
	// AllSites receives what is meant for every site.
	AllSites Party = "all"
	// AnyParty is the wildcard, for subscriptions.
	AnyParty Party = "*"
)

// CheckName returns an error if name cannot be the name of a site.
func CheckName(name string) error {
	switch {
	case name == "":
		return errors.New("a site's name cannot be empty")
	case len(name) > maxName:
		return fmt.Errorf("a site's name has at most %d bytes, and this one has %d", maxName, len(name))
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("the site name %q is not printable text", name)
	}
	return nil
}

// Site returns the party of the named site. Bytes other than ASCII letters, digits and
// hyphens become an underscore and two hex digits, so no name can act as a wildcard.
func Site(name string) Party {
	token := []byte(sitePrefix)
	for _, c := range []byte(name) {
		if c == '-' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' {
			token = append(token, c)
		} else {
			token = hex.AppendEncode(append(token, escape), []byte{c})
		}
	}
	return Party(token)
}

// SiteName is the inverse of [Site]. It reports false unless p is the party of a valid name.
func (p Party) SiteName() (string, bool) {
	pieces := strings.Split(strings.TrimPrefix(string(p), sitePrefix), string(escape))
	name := pieces[0]
	for _, piece := range pieces[1:] {
		escaped, err := hex.DecodeString(piece[:min(2, len(piece))])
		if err != nil || len(escaped) != 1 {
			return "", false
		}
		name += string(escaped) + piece[2:]
	}
	if Site(name) != p || CheckName(name) != nil {
		return "", false
	}
	return name, true
}

// Lane keeps kinds of traffic on separate subscriptions, so that one never waits for another.
type Lane string

// The lanes.
const (
	// ControlLane carries heartbeats, keys and the end of a job.
	ControlLane Lane = "control"
	// DataLane carries rounds.
	DataLane Lane = "data"
	// ClaimLane lets a worker ask whether another already has its name.
	ClaimLane Lane = "claim"
)

// Stand-ins for [Subject.Job].
const (
	// NoJob marks traffic that belongs to no job.
	NoJob = "none"
	// AnyJob is the wildcard, for subscriptions.
	AnyJob = "*"
)

// Subject is the address of a frame: ringsolve.FROM.TO.LANE.JOB.
// A NATS message does not say who sent it, so From is believed because of [Permissions].
type Subject struct {
	From, To Party
	Lane     Lane
	Job      string
}

func (s Subject) String() string {
	return root + "." + string(s.From) + "." + string(s.To) + "." + string(s.Lane) + "." + s.Job
}

// ParseSubject is the inverse of [Subject.String]. It reports false for any other text.
func ParseSubject(text string) (Subject, bool) {
	tokens := strings.Split(text, ".")
	if len(tokens) != 5 || tokens[0] != root || strings.ContainsAny(text, "*> \t") {
		return Subject{}, false
	}
	return Subject{From: Party(tokens[1]), To: Party(tokens[2]), Lane: Lane(tokens[3]), Job: tokens[4]}, true
}

// Permissions returns the subjects that a NATS server should allow the coordinator or a site.
// Under them a party speaks only as itself and hears only what is addressed to it.
// No inbox and no permission to respond is needed.
func Permissions(p Party) (publish, subscribe []string) {
	publish = []string{root + "." + string(p) + ".>"}
	subscribe = []string{root + ".*." + string(p) + ".>"}
	if p != Coordinator {
		subscribe = append(subscribe, root+"."+string(Coordinator)+"."+string(AllSites)+".>")
	}
	return publish, subscribe
}
