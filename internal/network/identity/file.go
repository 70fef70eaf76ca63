package identity

import (
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"io"
	"os"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

const (
	fileVersion  = 1
	fileMode     = 0o600
	maxFileBytes = 4 << 10
)

type file struct {
	Version int `json:"ringsolve_identity"`
	// Public is there for the owner to look up.
	Public string `json:"public_key"`
	Seed   []byte `json:"private_key"`
}

// Write puts the identity in a file that only its owner can read.
func (id *Identity) Write(path string) error {
	text, err := json.MarshalIndent(file{fileVersion, id.Public.String(), id.private.Seed()}, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, fileMode, append(text, '\n'))
}

// Read returns the identity in a file. Its errors never quote the file, which is a secret.
func Read(path string) (*Identity, error) {
	source, err := os.Open(path)
	if err != nil {
		return nil, usererr.Unreadable(path, err)
	}
	text, err := io.ReadAll(io.LimitReader(source, maxFileBytes))
	if err := errors.Join(err, source.Close()); err != nil {
		return nil, usererr.Unreadable(path, err)
	}
	var stored file
	err = json.Unmarshal(text, &stored)
	at := usererr.Position{File: path}
	if stored.Version > fileVersion {
		return nil, usererr.At(at, "the identity is of version %d, and this ringsolve reads version %d", stored.Version, fileVersion).
			WithFix("upgrade ringsolve")
	}
	if err == nil && stored.Version == fileVersion && len(stored.Seed) == ed25519.SeedSize {
		id := fromSeed(stored.Seed)
		if id.Public.String() == stored.Public {
			return id, nil
		}
	}
	return nil, usererr.At(at, "this is not an identity, or it is damaged").
		WithFix("give the file that `worker identity --out FILE` or `coordinator identity --out FILE` wrote")
}
