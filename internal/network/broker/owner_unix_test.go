//go:build unix

package broker_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
)

func TestRootsInviteIsReadableByTheBrokersUser(t *testing.T) {
	const user = 4242
	b := brokertest.Start(t)
	members := filepath.Join(b.State, "members")
	if os.Chown(members, user, user) != nil {
		t.Skip("it takes root")
	}
	b.Invite("north")
	files, err := os.ReadDir(members)
	must(t, err)
	owned := 0
	for _, file := range files {
		if info, err := file.Info(); err == nil && info.Sys().(*syscall.Stat_t).Uid == user {
			owned++
		}
	}
	if owned != 1 {
		t.Errorf("the broker's user owns %d keys, want the new one", owned)
	}
}
