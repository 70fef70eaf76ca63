// Package terminal shows a job to people: its summary, its progress and its result.
package terminal

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"

	"golang.org/x/term"
)

const eraseLine = "\r\x1b[K"

// Console shares one stream between lines that stay and, on a terminal, a last line that changes.
type Console struct {
	mu     sync.Mutex
	out    io.Writer
	screen *os.File
	live   string
}

// NewConsole returns a console on out.
func NewConsole(out io.Writer) *Console {
	c := &Console{out: out}
	// The old Windows console prints escape codes as they are.
	obeys := os.Getenv("TERM") != "dumb" && (runtime.GOOS != "windows" || os.Getenv("WT_SESSION") != "")
	if file, ok := out.(*os.File); ok && obeys && term.IsTerminal(int(file.Fd())) {
		c.screen = file
	}
	return c
}

// Write puts whole lines above the live one.
func (c *Console) Write(lines []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.live == "" {
		return c.out.Write(lines)
	}
	_, err := fmt.Fprintf(c.out, "%s%s%s", eraseLine, lines, c.live)
	return len(lines), err
}

// show replaces the live line. Off a terminal there is none.
func (c *Console) show(line string) {
	if c.screen == nil {
		return
	}
	// A line that wrapped could not be erased.
	if width, _, err := term.GetSize(int(c.screen.Fd())); err == nil && width > 1 {
		runes := []rune(line)
		line = string(runes[:min(len(runes), width-1)])
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if line != c.live {
		c.live = line
		fmt.Fprint(c.out, eraseLine, line)
	}
}
