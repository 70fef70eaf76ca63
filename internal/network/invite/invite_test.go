package invite_test

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/invite"
)

func TestInvitesAsTheyArrive(t *testing.T) {
	path := brokertest.Start(t).Invite("Zürich")
	want, err := invite.Read(path)
	if err != nil || want.Name != "Zürich" {
		t.Fatalf("got %q, %v", want.Name, err)
	}
	encoded, _ := want.Encode()
	text := string(encoded)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, c := range map[string]struct{ text, fault string }{
		"UTF-16":       {utf16, ""},
		"BOM and CRLF": {"\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), ""},
		"wrapped":      {text[:200] + "\r\n" + text[200:], ""},
		"empty":        {"", "not an invite"},
		"cut short":    {text[:len(text)-20], "damaged"},
		"mistyped":     {strings.Replace(text, want.Seed, want.Seed[1:], 1), "damaged"},
		"newer":        {strings.Replace(text, `invite": 1`, `invite": 2`, 1), "version 2"},
	} {
		if err := os.WriteFile(path, []byte(c.text), invite.Mode); err != nil {
			t.Fatal(err)
		}
		got, err := invite.Read(path)
		if c.fault == "" && (err != nil || !reflect.DeepEqual(got, want)) {
			t.Errorf("%s: read differently: %v", name, err)
		}
		if c.fault != "" && (!usererr.Is(err) || !strings.Contains(err.Error(), c.fault) || strings.Contains(err.Error(), want.Seed[5:20])) {
			t.Errorf("%s: got %v, want %q and no secret", name, err, c.fault)
		}
	}
}
