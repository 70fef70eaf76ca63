// Command worker serves one site's private rows and terms to a ringsolve cluster.
package main

import (
	"os"

	"github.com/ringsolve/ringsolve/internal/app/cli"
)

func main() {
	os.Exit(cli.Main(cli.Worker()))
}
