// Package atomicfile replaces files whole, so that a crash leaves the old or the new one.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// Write replaces path by what fill writes.
func Write(path string, mode os.FileMode, fill func(io.Writer) error) error {
	draft, err := Create(path, mode)
	if err != nil {
		return err
	}
	if err := fill(draft); err != nil {
		draft.Discard()
		return cannotWrite(path, err)
	}
	return draft.Commit()
}

// WriteBytes replaces path by data.
func WriteBytes(path string, mode os.FileMode, data []byte) error {
	return Write(path, mode, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Draft is the next content of a file. It must end in Commit or Discard.
type Draft struct {
	*bufio.Writer
	file *os.File
	path string
	// target is path with its links followed, or empty where file is the path itself.
	target string
}

// Create starts a draft. A file that is replaced keeps any permissions narrower than mode.
func Create(path string, mode os.FileMode) (*Draft, error) {
	d := &Draft{path: path}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		// A rename would destroy a device or a pipe.
		d.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	} else {
		if err == nil {
			mode &= info.Mode().Perm()
		}
		if d.target, err = filepath.EvalSymlinks(path); err != nil {
			d.target = path
		}
		if d.file, err = os.CreateTemp(filepath.Dir(d.target), "."+filepath.Base(d.target)+".*"); err == nil {
			_ = d.file.Chmod(mode) // some mounts have no modes
		}
	}
	if err != nil {
		return nil, cannotWrite(path, err)
	}
	d.Writer = bufio.NewWriter(d.file)
	return d, nil
}

// Commit puts the draft in the file's place.
func (d *Draft) Commit() error {
	if d.target == "" {
		return cannotWrite(d.path, errors.Join(d.Flush(), d.file.Close()))
	}
	err := errors.Join(d.Flush(), d.file.Sync(), d.file.Close())
	if err == nil {
		err = os.Rename(d.file.Name(), d.target)
	}
	if err != nil {
		d.Discard()
		return cannotWrite(d.path, err)
	}
	SyncFolder(filepath.Dir(d.target))
	return nil
}

// SyncFolder makes a change to a folder's entries durable, where the system can.
func SyncFolder(path string) {
	if dir, err := os.Open(path); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}

// Discard leaves the file as it was.
func (d *Draft) Discard() {
	_ = d.file.Close()
	if d.target != "" {
		_ = os.Remove(d.file.Name())
	}
}

func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", path, usererr.Reason(err))
}
