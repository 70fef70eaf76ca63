// Package cli is the two commands: their flags, signals and exit codes.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/base/gcpace"
	"github.com/ringsolve/ringsolve/internal/base/memcap"
	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/base/version"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// The exit codes.
const (
	exitOK         = 0
	exitFailure    = 1
	exitBadInput   = 2
	exitNoSolution = 3
)

// errNoSolution ends a command that has already said why.
var errNoSolution = errors.New("no solution")

// suggestionOnOneLine undoes cobra's layout, whose tabs would be shown escaped.
var suggestionOnOneLine = strings.NewReplacer("\n\nDid you mean this?\n\t", ". Did you mean: ", "\n\t", ", ")

// Main runs root on the process's arguments and returns its exit code.
// The first interrupt asks the command to finish; the second ends the process.
func Main(root *cobra.Command) int {
	gcpace.Pace()
	memcap.TellCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	return execute(ctx, root)
}

func execute(ctx context.Context, root *cobra.Command) int {
	understood := false
	root.Version, root.SilenceErrors, root.SilenceUsage = version.String(), true, true
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(completeFlags(cmd.Flags()), cmd.ValidateRequiredFlags())
		understood = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !understood {
		err = usererr.New("%s", suggestionOnOneLine.Replace(strings.TrimSpace(err.Error()))).WithFix("see `%s --help`", cmd.CommandPath())
	}
	if err == nil {
		return exitOK
	}
	writeErrors(root.ErrOrStderr(), "", err)
	_, lost := errors.AsType[*round.LostError](err)
	switch {
	case usererr.Is(err):
		return exitBadInput
	case lost, errors.Is(err, errNoSolution):
		return exitNoSolution
	}
	return exitFailure
}

// writeErrors writes each of the errors that err joins on its own, with its site's name.
func writeErrors(w io.Writer, prefix string, err error) {
	var inner []error
	switch e := err.(type) { //nolint:errorlint // this is the unwrapping
	case *round.SiteError:
		prefix, inner = "site "+e.Site+": ", []error{e.Err}
	case interface{ Unwrap() []error }:
		inner = e.Unwrap()
	}
	for _, each := range inner {
		writeErrors(w, prefix, each)
	}
	// A remote site's failure wraps nothing unless it is bad input.
	if len(inner) == 0 && !errors.Is(err, errNoSolution) {
		fmt.Fprintln(w, "error:", safetext.Lines(prefix+err.Error()))
	}
}

// takes checks a command's arguments against their names in its usage line.
func takes(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s needs %s", cmd.Name(), strings.Join(names[len(args):], " and "))
		case len(args) > 0 && cmd.Flags().Lookup("data") != nil:
			return fmt.Errorf("%s does not take the argument %q; give the rows with --data FILE", cmd.Name(), args[0])
		case len(args) > len(names):
			return fmt.Errorf("%s does not take the argument %q", cmd.Name(), args[len(names)])
		}
		return nil
	}
}
