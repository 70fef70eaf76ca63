// Package cli is the two commands: their flags, signals and exit codes.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/base/gcpace"
	"github.com/ringsolve/ringsolve/internal/base/memcap"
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
	understood, jsonErrors := false, false
	root.PersistentFlags().BoolVar(&jsonErrors, "json-errors", false, "write errors as one line of JSON, the last on standard error")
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
	writeErrors(root.ErrOrStderr(), err, jsonErrors)
	_, lost := errors.AsType[*round.LostError](err)
	switch {
	case usererr.Is(err):
		return exitBadInput
	case lost, errors.Is(err, errNoSolution):
		return exitNoSolution
	}
	return exitFailure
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
