//go:build linux

// Command setup furnishes the volumes of compose.yaml, whose image has no shell.
// Its arguments are the example's sites. It keeps what an earlier run wrote, so edits survive
// and a revoked site is not invited again.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
)

// The image's user, and the mounts of compose.yaml.
const (
	serviceID = 65532

	state    = "/state"
	parties  = "/parties"
	hostFile = "/host/compose.yaml"
	jobs     = "/host/jobs"
	sites    = "/host/sites"
	example  = "/tmp/example"
)

// spare is the example's site that has no worker until the user adds one.
const spare = "west"

func main() {
	if err := furnish(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "setup:", err)
		os.Exit(1)
	}
}

// source gives a file's content.
type source func() ([]byte, error)

func coordinator(args ...string) source {
	command := exec.Command("coordinator", args...)
	command.Stderr = os.Stderr
	return command.Output
}

func file(folder, name string) source {
	return func() ([]byte, error) { return os.ReadFile(filepath.Join(folder, name)) }
}

// withoutSpare turns the spare site's line in a problem file into a comment.
func withoutSpare(problem source) source {
	const line = "- {name: " + spare + "}"
	const comment = "# " + line + "  # first: deploy/add-worker " + spare + " deploy/sites/" + spare + ".csv"
	return func() ([]byte, error) {
		text, err := problem()
		return bytes.Replace(text, []byte(line), []byte(comment), 1), err
	}
}

func furnish(names []string) error {
	if _, err := coordinator("init", example)(); err != nil {
		return err
	}
	host, err := owner(hostFile)
	if err != nil {
		return err
	}
	err = errors.Join(
		// The coordinator writes results through its group, and the host's user can still edit and delete them.
		os.Chown(jobs, host, serviceID), os.Chmod(jobs, 0o775), os.Chown(sites, host, -1),
		putOnce(filepath.Join(jobs, "cluster.yaml"), host, 0o644, withoutSpare(file(example, "cluster.yaml"))),
		putOnce(filepath.Join(sites, spare+".csv"), host, 0o644, file(example, spare+".csv")),
		put(filepath.Join(parties, "coordinator", "invite"), serviceID, 0o600, file(state, "coordinator.invite")),
	)
	for _, name := range names {
		err = errors.Join(err,
			putOnce(filepath.Join(parties, name, "rows.csv"), serviceID, 0o600, file(example, name+".csv")),
			putOnce(filepath.Join(parties, name, "invite"), serviceID, 0o600, coordinator("invite", name, "--state", state)),
		)
	}
	return err
}

func putOnce(path string, user int, mode os.FileMode, content source) error {
	if _, err := os.Lstat(path); err == nil {
		return nil
	}
	return put(path, user, mode, content)
}

func put(path string, user int, mode os.FileMode, content source) error {
	data, err := content()
	if err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(path, mode, data); err != nil {
		return err
	}
	return os.Lchown(path, user, -1)
}

func owner(path string) (int, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return int(info.Sys().(*syscall.Stat_t).Uid), nil
}
