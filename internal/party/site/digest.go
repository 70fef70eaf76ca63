package site

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
)

// The secret's file holds random text, and its name the format's version.
const secretFile = "digest-secret-1"

// saltID stands for the key of a site whose policy.salt is its secret.
const saltID = "salt"

// fingerprint gives the reply a digest of holdings that only this site can compute, so
// that it is known when it returns and nobody can test a guess at its rows or terms.
func (s *Site) fingerprint(reply *jobspec.Reply, brief jobspec.Brief, holdings []byte) {
	unkeyed := sha256.Sum256(slices.Concat(holdings, []byte(s.spec.Policy.Salt)))
	if s.spec.Policy.Salt != "" {
		reply.Fingerprint, reply.KeyID = unkeyed[:], []byte(saltID)
		return
	}
	secret, _ := s.secret() // Prepare reports one that is not kept
	reply.Fingerprint, reply.KeyID = keyed(secret, unkeyed[:]), keyed(secret, []byte("key id"))[:8]
	if brief.Unkeyed && !s.options.Standalone {
		reply.Unkeyed = unkeyed[:]
	}
}

func keyed(secret, message []byte) []byte {
	mac := hmac.New(sha256.New, secret)
	mac.Write(message)
	return mac.Sum(nil)
}

// KeepSecret makes the site's secret now, and says why it will not outlast the process, if so.
func (s *Site) KeepSecret() error {
	_, err := s.secret()
	return err
}

// passingSecret serves where none can be stored.
var passingSecret = sync.OnceValue(func() []byte { return []byte(rand.Text()) })

// loadSecret returns a usable secret even with an error.
func loadSecret(folder string) ([]byte, error) {
	secret, err := readOrMakeSecret(folder)
	if err != nil {
		return passingSecret(), usererr.New("the secret that keys the site's digest cannot be kept: %v", err).
			WithFix("give --state a folder that this user may write, and that outlasts the worker")
	}
	return secret, nil
}

func readOrMakeSecret(folder string) ([]byte, error) {
	if folder == "" {
		config, err := os.UserConfigDir()
		if err != nil {
			return nil, err
		}
		folder = filepath.Join(config, "ringsolve")
	}
	path := filepath.Join(folder, secretFile)
	secret, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if err = makeSecret(path); err == nil {
			secret, err = os.ReadFile(path)
		}
	}
	if err == nil && len(secret) < len(passingSecret()) {
		err = errors.New(path + " is cut short; delete it")
	}
	return secret, err
}

// makeSecret links a whole file into place, so that of workers that start at once, all get the first one's.
func makeSecret(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	draft := path + "." + rand.Text()
	if err := atomicfile.WriteBytes(draft, 0o600, []byte(rand.Text()+"\n")); err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft) }()
	if err := os.Link(draft, path); err != nil && !errors.Is(err, fs.ErrExist) {
		return os.Rename(draft, path) // the file system has no links
	}
	return nil
}
