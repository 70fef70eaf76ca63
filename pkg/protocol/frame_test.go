package protocol

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"reflect"
	"testing"
)

var samples = []Frame{
	{Kind: Ping, Flags: Secure, Epoch: 1, Body: bytes.Repeat([]byte{7}, 32)},
	{Kind: Want, Attempt: 9, Epoch: 2, Round: 1 << 40, Offset: 68, Length: 70, Body: []byte{}},
	{Kind: Lap, Flags: NeedsAck, Attempt: 1, Epoch: 3, Round: 4, Offset: 5, Length: 6, Body: []byte("12345678")},
}

func withChecksum(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(bytes.Clone(data), crc32.ChecksumIEEE(data))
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
	const want = "5253010d0401" + "03000000" + "0400000000000000" + "05000000" + "06000000"
	if got := hex.EncodeToString(samples[2].Append(nil)[:headerSize]); got != want {
		t.Errorf("header is %s, want %s", got, want)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	for _, sample := range samples {
		data := sample.Append(nil)
		for i := range data {
			if _, err := Decode(data[:i]); !errors.Is(err, ErrMalformed) {
				t.Errorf("the first %d bytes: got %v", i, err)
			}
			damaged := bytes.Clone(data)
			damaged[i] ^= 4
			if _, err := Decode(damaged); !errors.Is(err, ErrMalformed) {
				t.Errorf("a change of byte %d: got %v", i, err)
			}
		}
	}
}

func TestImpossibleHeadersAreRefused(t *testing.T) {
	for _, f := range []Frame{
		{}, {Kind: lastKind + 1}, {Kind: Ping, Flags: 128},
		{Kind: Sum, Length: MaxWords + 1}, {Kind: Sum, Offset: 2, Length: 1},
	} {
		if _, err := Decode(f.Append(nil)); !errors.Is(err, ErrMalformed) {
			t.Errorf("%+v: got %v", f, err)
		}
	}
}

func TestOtherVersionsAreNamed(t *testing.T) {
	var other *VersionError
	if _, err := Decode(withChecksum([]byte("RS\x09"))); !errors.As(err, &other) || other.Version != 9 {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, sample := range samples {
		data := sample.Append(nil)
		f.Add(data[:len(data)-checksumSize])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		// Without a true checksum the fuzzer would never see the rest of the decoder.
		for _, input := range [][]byte{data, withChecksum(data)} {
			frame, err := Decode(input)
			if err == nil && !bytes.Equal(frame.Append(nil), input) {
				t.Errorf("%x decodes to %+v, which encodes otherwise", input, frame)
			}
		}
	})
}
