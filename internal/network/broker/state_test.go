package broker_test

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/network/broker"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/invite"
)

func TestInvitingTwiceGivesOneKey(t *testing.T) {
	b := brokertest.Start(t)
	first, err := broker.Invite(b.State, "north")
	must(t, err)
	second, err := broker.Invite(b.State, "north")
	must(t, err)
	if !bytes.Equal(first, second) {
		t.Error("the invites differ")
	}
}

func TestTheStateIsItsOwnersAlone(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such modes")
	}
	b := brokertest.Start(t)
	b.Invite("north")
	must(t, filepath.Walk(b.State, func(path string, info fs.FileInfo, err error) error {
		if err == nil && info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
		return err
	}))
}

func TestBadNamesAndDirectories(t *testing.T) {
	b := brokertest.Start(t)
	b.Invite("north")
	for name, words := range map[string]string{"": "empty", "a\nb": "printable", "\u00a0a": "space", "coordinator": "coordinator.invite"} {
		_, err := broker.Invite(b.State, name)
		wantFault(t, err, words)
	}
	wantFault(t, broker.Revoke(b.State, "nroth"), "north")
	_, err := broker.Invite(t.TempDir(), "north")
	wantFault(t, err, "no broker has run")
}

func TestAStateThatCannotBeUsedIsLeftAlone(t *testing.T) {
	for text, words := range map[string]string{`{"version": 2}`: "version 2", `{"version": 1}`: "damaged", "": "damaged"} {
		path := filepath.Join(t.TempDir(), "broker.json")
		must(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := broker.Start(broker.Options{State: filepath.Dir(path), Listen: "127.0.0.1:0"})
		wantFault(t, err, words)
		if after, _ := os.ReadFile(path); string(after) != text {
			t.Errorf("%q was overwritten", text)
		}
	}
}

func TestATakenPortWritesNoInvite(t *testing.T) {
	state := t.TempDir()
	_, err := broker.Start(broker.Options{State: state, Listen: brokertest.Start(t).Addr()})
	wantFault(t, err, "free port")
	if _, err := os.Stat(filepath.Join(state, broker.CoordinatorInvite)); err == nil {
		t.Error("it wrote an invite")
	}
}

func TestInvitesNameTheAdvertisedAddress(t *testing.T) {
	for advertise, want := range map[string]string{
		"": "127.0.0.1:PORT", "hub.example": "hub.example:PORT", "hub.example:443": "hub.example:443",
		"::1": "[::1]:PORT", "[::1]": "[::1]:PORT", "[::1]:7": "[::1]:7",
		"0.0.0.0": "", ":443": "", "tls://hub.example": "", "hub.example:99999": "", "two words": "",
	} {
		state := t.TempDir()
		b, err := broker.Start(broker.Options{State: state, Listen: "127.0.0.1:0", Advertise: advertise})
		if want == "" {
			wantFault(t, err, "--advertise")
			continue
		}
		must(t, err)
		want = strings.Replace(want, "PORT", strings.TrimPrefix(b.Addr(), "127.0.0.1:"), 1)
		b.Close()
		if got, err := invite.Read(filepath.Join(state, broker.CoordinatorInvite)); err != nil || got.Address != want {
			t.Errorf("%q: got %q (%v), want %q", advertise, got.Address, err, want)
		}
	}
}
