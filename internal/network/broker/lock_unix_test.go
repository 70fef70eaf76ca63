//go:build unix && !aix && !solaris

package broker_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/broker"
)

func TestASecondBrokerLeavesARunningOnesStateAlone(t *testing.T) {
	options := broker.Options{State: t.TempDir(), Listen: "127.0.0.1:0"}
	invite := func() string {
		text, err := os.ReadFile(filepath.Join(options.State, broker.CoordinatorInvite))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	for range 2 { // the lock goes with the broker
		first, err := broker.Start(options)
		if err != nil {
			t.Fatal(err)
		}
		before := invite()
		if _, err := broker.Start(options); !usererr.Is(err) || invite() != before {
			t.Errorf("the second broker got %v, and must be refused before it changes the invite", err)
		}
		first.Close()
	}
}
