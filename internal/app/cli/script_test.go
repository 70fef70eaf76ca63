package cli

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ringsolve/ringsolve/internal/network/broker"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"coordinator": func() { os.Exit(Main(Coordinator())) },
		"worker":      func() { os.Exit(Main(Worker())) },
	})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "state": state},
	})
}

// exits runs a command and wants the given exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// state leaves the directory of a broker that has run and stopped.
func state(ts *testscript.TestScript, _ bool, args []string) {
	running, err := broker.Start(broker.Options{State: ts.MkAbs(args[0]), Listen: "127.0.0.1:0"})
	ts.Check(err)
	running.Close()
}
