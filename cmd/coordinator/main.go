// Command coordinator solves a problem over a ring of sites, and runs their broker.
package main

import (
	"os"

	"github.com/ringsolve/ringsolve/internal/app/cli"
)

func main() {
	os.Exit(cli.Main(cli.Coordinator()))
}
