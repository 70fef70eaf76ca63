package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ringsolve/ringsolve/internal/app/cli"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
)

// TestMain puts the test binary on PATH under the name of each command.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"coordinator": func() { os.Exit(cli.Main(cli.Coordinator())) },
		"worker":      func() { os.Exit(cli.Main(cli.Worker())) },
		"nats-node":   natsNode,
	})
}

// natsNode stands for a user's own NATS server. Its arguments are the nodes of the cluster to join.
func natsNode() {
	options := &server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoLog: true,
		Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: server.RANDOM_PORT},
	}
	if routes := os.Args[1:]; len(routes) > 0 {
		options.Routes = server.RoutesFromStr(strings.Join(routes, ","))
	}
	s, err := server.NewServer(options)
	if err != nil {
		panic(err)
	}
	if s.Start(); !s.ReadyForConnections(brokertest.Patience) {
		panic("the server did not start")
	}
	fmt.Fprintf(os.Stderr, "clients %s routes %s ready\n", s.Addr(), s.ClusterAddr())
	s.WaitForShutdown()
}

// transcript is a process's output, which may be read while it is written.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *transcript) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *transcript) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// process is a command that is killed when its test ends.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr transcript
	exited         chan struct{}
}

func start(t *testing.T, dir string, args ...string) *process {
	t.Helper()
	p := &process{t: t, cmd: exec.Command(args[0], args[1:]...), exited: make(chan struct{})}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = dir, &p.stdout, &p.stderr
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait() // wait reads the exit code
		close(p.exited)
	}()
	t.Cleanup(func() {
		if p.kill(); t.Failed() {
			t.Logf("%q said:\n%s", args, &p.stderr)
		}
	})
	return p
}

// kill gives the process no chance to tidy up.
func (p *process) kill() {
	_ = p.cmd.Process.Kill() // it may have ended
	<-p.exited
}

// again starts the same command.
func (p *process) again() *process { return start(p.t, p.cmd.Dir, p.cmd.Args...) }

func (p *process) wait() (exitCode int) {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(2 * brokertest.Patience):
		p.t.Fatalf("%q did not end", p.cmd.Args)
	}
	return p.cmd.ProcessState.ExitCode()
}

// says waits for a pattern on standard error, and returns its groups.
func (p *process) says(pattern string) (groups []string) {
	p.t.Helper()
	expression := regexp.MustCompile(pattern)
	brokertest.Eventually(p.t, fmt.Sprintf("%q says %q", p.cmd.Args, pattern), func() bool {
		ended := p.ended()
		groups = expression.FindStringSubmatch(p.stderr.String())
		return groups != nil || ended
	})
	if groups == nil {
		p.t.Fatalf("%q ended without saying %q", p.cmd.Args, pattern)
	}
	return groups[1:]
}

func (p *process) ended() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}
