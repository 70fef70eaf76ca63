package identity

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// version1 holds the first test key of RFC 8032.
const version1 = `{
  "ringsolve_identity": 1,
  "public_key": "ed25519-d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a",
  "private_key": "nWGxne/9WmC6hEr0kuwsxERJxWl7MmkZcDusAxyuf2A="
}
`

func read(t *testing.T, text string) (*Identity, error) {
	path := filepath.Join(t.TempDir(), "identity")
	if err := os.WriteFile(path, []byte(text), fileMode); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func TestAFileOfVersionOneIsReadAndWrittenAlike(t *testing.T) {
	id, err := read(t, version1)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "copy")
	if err := id.Write(path); err != nil {
		t.Fatal(err)
	}
	if text, _ := os.ReadFile(path); string(text) != version1 {
		t.Errorf("it is written as %s", text)
	}
}

func TestAFileThatCannotBeUsedIsNamedAndNotQuoted(t *testing.T) {
	for text, cause := range map[string]string{
		"":             "damaged",
		version1[:150]: "damaged",
		strings.Replace(version1, "nWGx", "nWGy", 1): "damaged",
		strings.Replace(version1, ": 1", ": 2", 1):   "upgrade",
	} {
		if _, err := read(t, text); !usererr.Is(err) || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "nWG") {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestASignatureSurvivesItsEncodingAndProvesOnlyItsStatement(t *testing.T) {
	id := New()
	signature, ok := ParseSignature(id.Sign([]byte("this")).Bytes())
	if !ok || signature.Signer != id.Public || !signature.Proves([]byte("this")) || signature.Proves([]byte("that")) {
		t.Errorf("got %+v", signature)
	}
	if _, ok := ParseSignature(signature.Bytes()[1:]); ok || (Signature{}).Proves(nil) {
		t.Error("what is no signature passes for one")
	}
}
