package usererr

import (
	"errors"
	"io/fs"
)

// Unreadable returns the error for a file that could not be opened or read.
func Unreadable(path string, err error) *Error {
	at := Position{File: path}
	if errors.Is(err, fs.ErrNotExist) {
		return At(at, "there is no such file").WithFix("check the path")
	}
	return At(at, "the file cannot be read: %v", Reason(err)).WithFix("check that it is a file, and that you may read it")
}

// Reason strips the path from a file system error, for a message that names the file itself.
func Reason(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
