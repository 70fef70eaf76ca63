//go:build unix && !aix && !solaris

package broker

import (
	"errors"
	"os"
	"syscall"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// lock keeps out a second broker, which would point the coordinator's invite away from the sites.
// The lock ends with the process. A mount that has no locks goes without.
func (s *state) lock() (unlock func(), err error) {
	dir, err := os.Open(s.dir)
	if err != nil {
		return nil, usererr.Unreadable(s.dir, err)
	}
	unlock = func() {
		_ = syscall.Flock(int(dir.Fd()), syscall.LOCK_UN) // a child that is being started shares the descriptor
		_ = dir.Close()
	}
	if err := syscall.Flock(int(dir.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		unlock()
		return nil, usererr.New("a broker is already running on %s", s.dir).WithFix("stop it first, or give this one another --state")
	}
	return unlock, nil
}
