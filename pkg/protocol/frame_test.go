package protocol

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"testing"
)

var samples = []Frame{
	{Kind: Ping, Flags: Secure, Epoch: 1, Body: bytes.Repeat([]byte{7}, 32)},
	{Kind: Want, Epoch: 2, Round: 1 << 40, Offset: 68, Body: []byte{}},
	{Kind: Lap, Flags: NeedsAck, Epoch: 3, Round: 4, Offset: 5, Length: 6, Busy: 7, Body: []byte("12345678")},
}

func TestFramesSurviveEncoding(t *testing.T) {
	for _, want := range samples {
		got, err := Decode(want.Append(nil))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestLayoutIsFixed(t *testing.T) {
	const want = "5253010b02" + "03000000" + "0400000000000000" + "05000000" + "06000000" + "0700000000000000"
	if got := hex.EncodeToString(samples[2].Append(nil)[:checksumAt]); got != want {
		t.Errorf("header is %s, want %s", got, want)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	data := samples[0].Append(nil)
	for i := range data {
		if _, err := Decode(data[:i]); err == nil {
			t.Errorf("accepted the first %d bytes", i)
		}
		damaged := bytes.Clone(data)
		damaged[i] ^= 4
		if _, err := Decode(damaged); err == nil {
			t.Errorf("accepted a change of byte %d", i)
		}
	}
}

func TestImpossibleHeadersAreRefused(t *testing.T) {
	for _, f := range []Frame{
		{}, {Kind: Failure + 1}, {Kind: Ping, Flags: 128}, {Kind: Pong, Busy: -1},
		{Kind: Sum, Length: MaxWords + 1}, {Kind: Sum, Offset: 2, Length: 1},
	} {
		if _, err := Decode(f.Append(nil)); !errors.Is(err, ErrMalformed) {
			t.Errorf("%+v: got %v", f, err)
		}
	}
}

func TestOtherVersionsAreNamed(t *testing.T) {
	var other *VersionError
	if _, err := Decode([]byte("RS\x09")); !errors.As(err, &other) || other.Version != 9 {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample.Append(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		inputs := [][]byte{data}
		if len(data) >= HeaderSize {
			// Mend the checksum, or it would hide the rest of the decoder from the fuzzer.
			sum := (&Frame{Kind: Kind(data[3]), Body: data[HeaderSize:]}).checksum(data[:checksumAt])
			mended := bytes.Clone(data)
			copy(mended[checksumAt:], []byte{byte(sum), byte(sum >> 8), byte(sum >> 16), byte(sum >> 24)})
			inputs = append(inputs, mended)
		}
		for _, input := range inputs {
			frame, err := Decode(input)
			if err == nil && !bytes.Equal(frame.Append(nil), input) {
				t.Errorf("%x decodes to %+v, which encodes otherwise", input, frame)
			}
		}
	})
}
