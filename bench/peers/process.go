package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// launcherVariable makes this program the launcher of one measured command. Linux counts a parent's
// peak memory in its child's, so the parent has to be a process that holds no data.
const launcherVariable = "PEERS_LAUNCHER"

const module = "github.com/ringsolve/ringsolve"

// usage is what a process took and printed.
type usage struct {
	Wall, CPU time.Duration
	// Peak is the most resident memory, in bytes, or 0 where the system does not tell.
	Peak   int64
	Output []byte
}

func runAndReport(command []string) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = os.Stderr
	began := time.Now()
	output, err := cmd.Output()
	if err == nil {
		state := cmd.ProcessState
		err = json.NewEncoder(os.Stdout).Encode(usage{time.Since(began), state.UserTime() + state.SystemTime(), peakMemory(state), output})
	}
	if err != nil {
		log.Fatal(err)
	}
}

// measure runs a command to its end.
func measure(ctx context.Context, command ...string) (used usage, err error) {
	self, err := os.Executable()
	if err != nil {
		return used, err
	}
	cmd := exec.CommandContext(ctx, self, command...)
	cmd.Env = append(os.Environ(), launcherVariable+"=1")
	output, err := outputOf(cmd)
	if err != nil {
		return used, err
	}
	return used, json.Unmarshal(output, &used)
}

// outputOf runs cmd, and puts what it printed in its error.
func outputOf(cmd *exec.Cmd) ([]byte, error) {
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s%s", cmd, err, output, &complaints)
	}
	return output, nil
}

// command returns the path of one of ringsolve's commands, built from this checkout.
func (b *bench) command(ctx context.Context, name string) (string, error) {
	bin := filepath.Join(b.folder, "bin") + string(filepath.Separator)
	if !b.built {
		build := exec.CommandContext(ctx, "go", "build", "-o", bin, module+"/cmd/coordinator", module+"/cmd/worker")
		if _, err := outputOf(build); err != nil {
			return "", err
		}
		b.built = true
	}
	return bin + name, nil
}

// fastest repeats a measurement five times, or for as many as fit in ten seconds, and keeps the least.
// Other work on the machine only ever adds time.
func (b *bench) fastest(once func() (time.Duration, error)) (time.Duration, error) {
	first, err := once()
	if err != nil {
		return 0, err
	}
	return b.fastestAfter(first, once)
}

// fastestAfter is fastest, given the first measurement.
func (b *bench) fastestAfter(least time.Duration, once func() (time.Duration, error)) (time.Duration, error) {
	const repeats, budget = 5, 10 * time.Second
	began := time.Now().Add(-least)
	for n := 1; !b.quick && n < repeats && time.Since(began) < budget; n++ {
		took, err := once()
		if err != nil {
			return 0, err
		}
		least = min(least, took)
	}
	return least, nil
}
