package ringsolve_test

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"
)

func readPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// commandsOf returns the sh blocks of a page as one script.
func commandsOf(t *testing.T, path string) (script string) {
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(readPage(t, path), -1) {
		script += block[1]
	}
	return script
}

// runAsANewUser runs script in a folder that has the source, and returns what it printed.
// What it installs and writes stays in that folder.
func runAsANewUser(t *testing.T, script string) string {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the docs' commands are for a Unix shell")
	}
	source, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	home := t.TempDir()
	ctx, cancel := context.WithTimeout(t.Context(), 9*time.Minute)
	defer cancel()
	// The go command runs in the source, whose packages are already compiled.
	prelude := `set -e
trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT
go() { command go -C "$SOURCE" "$@"; }
export GOMODCACHE="$(go env GOMODCACHE)"
export GOPATH="$PWD/go" GOBIN="$PWD/go/bin"
`
	shell := exec.CommandContext(ctx, "bash", "-c", prelude+script)
	shell.Dir, shell.Env, shell.WaitDelay = home, append(os.Environ(), "SOURCE="+source), time.Second
	output, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestTheReadmesCommandsWork(t *testing.T) {
	// The test command is the one that is running.
	script, hasTestCommand := commandsOf(t, "README.md"), regexp.MustCompile(`(?m)^go test \./\.\.\..*$`)
	if !hasTestCommand.MatchString(script) {
		t.Fatal("the README has no test command")
	}
	if output := runAsANewUser(t, hasTestCommand.ReplaceAllString(script, "")); strings.Count(output, "\nsolved: ") != 2 {
		t.Errorf("want two solved runs, got\n%s", output)
	}
}

func TestTheFirstJobPageWorks(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	free := listener.Addr().String()
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	output := runAsANewUser(t, strings.ReplaceAll(commandsOf(t, "docs/first-job.md"), "127.0.0.1:4222", free))
	ages := regexp.MustCompile(`(?m)^age +0\.\d+$`).FindAllString(output, -1)
	if len(ages) != 2 || ages[0] != ages[1] || !strings.Contains(output, "AUC") {
		t.Errorf("want the same answer twice, and an AUC; got\n%s", output)
	}
}

func TestTheTutorialShowsWhatItsCommandsPrint(t *testing.T) {
	const page = "docs/tutorial.md"
	// The last digits of a coefficient may differ between processors.
	rounded := func(text string) string {
		return strings.Join(strings.Fields(regexp.MustCompile(`(\.\d{5})\d+`).ReplaceAllString(text, "$1")), " ")
	}
	output := rounded(runAsANewUser(t, commandsOf(t, page)))
	for _, block := range regexp.MustCompile("(?s)```text\n(.*?)```").FindAllStringSubmatch(readPage(t, page), -1) {
		if !strings.Contains(output, rounded(block[1])) {
			t.Errorf("the commands do not print\n%s\nbut\n%s", block[1], output)
		}
	}
}

func TestEveryLinkInTheDocsLeadsSomewhere(t *testing.T) {
	pages, err := filepath.Glob("docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range append(pages, "README.md") {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`).FindAllStringSubmatch(readPage(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			heading := regexp.MustCompile(`(?mi)^#+ \W*` + strings.ReplaceAll(link[2], "-", `\W+`) + `\W*$`)
			if _, err := os.Stat(target); err != nil || link[2] != "" && !heading.MatchString(strings.ReplaceAll(readPage(t, target), "'", "")) {
				t.Errorf("%s has the dead link %s", page, link[0])
			}
		}
	}
}
