package broker

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nats-io/nkeys"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/invite"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

const (
	membersFolder = "members"
	memberSuffix  = ".json"
)

// member is an invited party. Its file is named after its public key.
type member struct {
	key  string
	Name string `json:"name"`
	Seed string `json:"seed"`
}

func (m member) party() protocol.Party {
	if m.Name == invite.CoordinatorName {
		return protocol.Coordinator
	}
	return protocol.Site(m.Name)
}

// Invite returns the invite of the named site, which a running broker honours at once.
// A site has one key until it is revoked, so asking again returns the same invite.
func Invite(dir, name string) ([]byte, error) {
	if err := protocol.CheckName(name); err != nil {
		return nil, usererr.New("%v", err).WithFix("choose a short, plain name")
	}
	if name != strings.TrimSpace(name) {
		return nil, usererr.New("the name %q begins or ends with a space", name).WithFix("remove it")
	}
	if name == invite.CoordinatorName {
		return nil, usererr.New("no site can be called %s", name).
			WithFix("choose another name; the coordinator's own invite is %s", filepath.Join(dir, CoordinatorInvite))
	}
	s, err := existingState(dir)
	if err != nil {
		return nil, err
	}
	return s.invite(name)
}

// Revoke withdraws the named site's key, and a running broker cuts the site off.
// Revoking "coordinator" replaces the coordinator's invite by a new one.
func Revoke(dir, name string) error {
	s, err := existingState(dir)
	if err != nil {
		return err
	}
	members, err := s.members()
	if err != nil {
		return err
	}
	var names []string
	for _, m := range members {
		names = append(names, m.Name)
		if m.Name != name { // two commands at once may have given a name two keys, so look at all
			continue
		}
		if err := os.Remove(s.memberPath(m.key)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	atomicfile.SyncFolder(filepath.Join(dir, membersFolder))
	switch {
	case name == invite.CoordinatorName:
		return s.inviteCoordinator()
	case !slices.Contains(names, name):
		slices.Sort(names)
		return usererr.New("no site named %q has an invite", name).WithFix("name one of: %s", strings.Join(names, ", "))
	}
	return nil
}

func (s *state) inviteCoordinator() error {
	text, err := s.invite(invite.CoordinatorName)
	if err != nil {
		return err
	}
	return s.write(filepath.Join(s.dir, CoordinatorInvite), text)
}

func (s *state) invite(name string) ([]byte, error) {
	members, err := s.members()
	if err != nil {
		return nil, err
	}
	var m member
	if i := slices.IndexFunc(members, func(m member) bool { return m.Name == name }); i >= 0 {
		m = members[i]
	} else if m, err = s.enrol(name); err != nil {
		return nil, err
	}
	return invite.Invite{Name: name, Address: s.Address, WebSocket: s.WebSocket, Authority: s.Authority.Certificate, Seed: m.Seed}.Encode()
}

func (s *state) enrol(name string) (member, error) {
	pair, err := nkeys.CreateUser()
	if err != nil {
		return member{}, err
	}
	key, keyErr := pair.PublicKey()
	seed, seedErr := pair.Seed()
	if err := errors.Join(keyErr, seedErr); err != nil {
		return member{}, err
	}
	m := member{key: key, Name: name, Seed: string(seed)}
	return m, writeJSON(s, s.memberPath(key), &m)
}

func (s *state) memberPath(key string) string {
	return filepath.Join(s.dir, membersFolder, key+memberSuffix)
}

// keys returns the public keys of all members, sorted.
func (s *state) keys() ([]string, error) {
	folder := filepath.Join(s.dir, membersFolder)
	files, err := os.ReadDir(folder)
	if err != nil {
		return nil, usererr.Unreadable(folder, err)
	}
	var keys []string
	for _, file := range files {
		if key, ok := strings.CutSuffix(file.Name(), memberSuffix); ok && nkeys.IsValidPublicUserKey(key) {
			keys = append(keys, key)
		}
	}
	return keys, nil
}

func (s *state) members() ([]member, error) {
	keys, err := s.keys()
	if err != nil {
		return nil, err
	}
	var members []member
	for _, key := range keys {
		switch m, err := s.member(key); {
		case err == nil:
			members = append(members, m)
		case !errors.Is(err, errNotInvited):
			return nil, err
		}
	}
	return members, nil
}

var errNotInvited = errors.New("its key was revoked, or never invited")

// member looks up a key, which may be any text that a stranger sent.
func (s *state) member(key string) (member, error) {
	if !nkeys.IsValidPublicUserKey(key) {
		return member{}, errNotInvited
	}
	path := s.memberPath(key)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return member{}, errNotInvited
	}
	if err != nil {
		return member{}, usererr.Unreadable(path, err)
	}
	m := member{key: key}
	if json.Unmarshal(text, &m) != nil || m.Name == "" {
		return member{}, usererr.At(usererr.Position{File: path}, "this member's file is damaged").WithFix("delete it, and invite that site again")
	}
	return m, nil
}
