package broker

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

const (
	stateVersion = 1
	stateFile    = "broker.json"
	secretMode   = 0o600
	folderMode   = 0o700

	// CoordinatorInvite is the file in the state directory that [Start] writes once it listens.
	CoordinatorInvite = "coordinator.invite"
)

// state is a broker's directory. Only the broker writes broker.json, and each member has a
// file of its own, so commands that run beside the broker need no lock.
type state struct {
	dir     string
	Version int `json:"version"`
	// Address and WebSocket are the host:ports that invites name.
	Address   string    `json:"address"`
	WebSocket string    `json:"websocket,omitempty"`
	Authority authority `json:"authority"`
}

var errNoState = errors.New("no state")

func readState(dir string) (*state, error) {
	path := filepath.Join(dir, stateFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errNoState
	}
	if err != nil {
		return nil, usererr.Unreadable(path, err)
	}
	s := &state{dir: dir}
	err = json.Unmarshal(text, s)
	if s.Version > stateVersion {
		return nil, usererr.At(usererr.Position{File: path}, "the state is of version %d, and this ringsolve reads version %d", s.Version, stateVersion).
			WithFix("upgrade ringsolve")
	}
	if _, _, authorityErr := s.Authority.parse(); err != nil || authorityErr != nil || s.Version != stateVersion {
		return nil, usererr.At(usererr.Position{File: path}, "the broker's state is damaged").
			WithFix("restore it from a backup, or start with an empty directory and invite every site again")
	}
	return s, nil
}

// existingState serves the commands that act on a broker which has run before.
func existingState(dir string) (*state, error) {
	s, err := readState(dir)
	if errors.Is(err, errNoState) {
		return nil, usererr.New("no broker has run in %s", dir).WithFix("give the broker's --state directory, or start `coordinator broker` first")
	}
	return s, err
}

// openState returns the directory's state, or a new one that is not yet saved.
func openState(dir string) (*state, error) {
	if err := os.MkdirAll(filepath.Join(dir, membersFolder), folderMode); err != nil {
		return nil, usererr.New("cannot make the state directory: %v", err).WithFix("give --state a directory that this user may write")
	}
	s, err := readState(dir)
	if !errors.Is(err, errNoState) {
		return s, err
	}
	s = &state{dir: dir, Version: stateVersion}
	s.Authority, err = newAuthority()
	return s, err
}

// publish records the address at which the broker now listens, and invites the coordinator to it.
func (s *state) publish(address string) error {
	s.Address = address
	if err := writeJSON(s, filepath.Join(s.dir, stateFile), s); err != nil {
		return err
	}
	return s.inviteCoordinator()
}

func writeJSON[T state | member](s *state, path string, value *T) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return s.write(path, append(text, '\n'))
}

func (s *state) write(path string, secret []byte) error {
	if err := atomicfile.WriteBytes(path, secretMode, secret); err != nil {
		return err
	}
	return s.handOver(path)
}
