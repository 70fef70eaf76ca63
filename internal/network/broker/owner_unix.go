//go:build unix

package broker

import (
	"os"
	"path/filepath"
	"syscall"
)

// handOver gives what root wrote to the directory's owner. Otherwise, after `sudo coordinator invite`,
// a broker that runs as its own user could not read the new key.
func (s *state) handOver(path string) error {
	info, err := os.Stat(filepath.Join(s.dir, membersFolder))
	if err != nil || os.Geteuid() != 0 {
		return err
	}
	owner := info.Sys().(*syscall.Stat_t)
	if owner.Uid == 0 {
		return nil
	}
	return os.Lchown(path, int(owner.Uid), int(owner.Gid))
}
