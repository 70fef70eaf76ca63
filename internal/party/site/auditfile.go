package site

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// appendToAuditLog makes one write of a whole line, which keeps the lines of concurrent jobs apart.
func appendToAuditLog(path string, line []byte) error {
	if endsMidLine(path) {
		line = append([]byte{'\n'}, line...)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err == nil {
		_, err = file.Write(line)
		_ = file.Sync() // a pipe or a terminal cannot be synced
		err = errors.Join(err, file.Close())
	}
	return auditFault(path, err)
}

// endsMidLine reports whether a crash or a full disk has torn the log's last line.
func endsMidLine(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	var last [1]byte
	_, err = file.ReadAt(last[:], info.Size()-1)
	return err == nil && last[0] != '\n'
}

// checkAuditLog reports whether a line could be appended now, and leaves the log as it is.
func checkAuditLog(path string) error {
	if path == "" {
		return nil
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return auditFault(path, checkRoomBeside(path))
	case err != nil, info.Mode()&fs.ModeNamedPipe != 0: // opening a pipe waits for its reader
		return auditFault(path, err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return auditFault(path, err)
	}
	_, err = file.Write(nil)
	if err = errors.Join(err, file.Close()); err == nil && info.Mode().IsRegular() {
		// The log may be the only file in its folder that the worker can write.
		if roomErr := checkRoomBeside(path); isFull(roomErr) {
			err = roomErr
		}
	}
	return auditFault(path, err)
}

func isFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }

func checkRoomBeside(path string) error {
	trial, err := os.CreateTemp(filepath.Dir(path), ".ringsolve-trial")
	if err != nil {
		return err
	}
	_, err = trial.WriteString("\n")
	return errors.Join(err, trial.Close(), os.Remove(trial.Name()))
}

func auditFault(path string, err error) error {
	if err == nil {
		return nil
	}
	return usererr.At(usererr.Position{File: path}, "the audit log cannot be written: %v", usererr.Reason(err)).
		WithFix("mend policy.audit at the site, which sends nothing that it cannot record")
}
