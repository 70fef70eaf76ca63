package secagg

import (
	"bytes"
	"testing"
)

func TestOnlyThePeerOpensASeal(t *testing.T) {
	alice, bob := NewKey(), NewKey()
	sender, receiver := must(alice.Channel(bob.Public)), must(bob.Channel(alice.Public))
	plain, header := []byte("the gradient"), []byte("round 7")
	sealed := sender.Seal(nil, plain, header)
	opens := func(c *Channel, sealed, header []byte) bool {
		got, ok := c.Open(bytes.Clone(sealed), header)
		return ok && bytes.Equal(got, plain)
	}
	if len(sealed) != len(plain)+SealOverhead || bytes.Contains(sealed, plain) || !opens(receiver, sealed, header) {
		t.Fatalf("sealed as %x", sealed)
	}
	if bytes.Equal(sealed[counterSize:], sender.Seal(nil, plain, header)[counterSize:]) {
		t.Error("a repeated text is sealed alike")
	}
	if opens(sender, sealed, header) || opens(must(NewKey().Channel(alice.Public)), sealed, header) {
		t.Error("another party opened it")
	}
	if opens(receiver, sealed, []byte("round 8")) {
		t.Error("opened under another header")
	}
	for i := range sealed {
		damaged := bytes.Clone(sealed)
		damaged[i] ^= 1
		if opens(receiver, damaged, header) || opens(receiver, sealed[:i], header) {
			t.Errorf("opened when changed or cut at byte %d", i)
		}
	}
}

func TestAKeyThatHidesNothingIsRefused(t *testing.T) {
	key := NewKey()
	if _, err := key.Channel(PublicKey{}); err == nil {
		t.Error("made a channel")
	}
	if _, err := key.Masker([]PublicKey{key.Public, {}}, 0); err == nil {
		t.Error("made a masker")
	}
}
