package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ringsolve/ringsolve/internal/app/report/terminal"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
)

// jobFlags are what solve and check share.
type jobFlags struct {
	method  string
	connect dial.Options
	log     logFlags
}

func (f *jobFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.method, "method", "", "run the method `NAME` in place of the file's: "+strings.Join(problemfile.Methods, ", "))
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(problemfile.Methods, cobra.ShellCompDirectiveNoFileComp))
	f.log.add(cmd.Flags())
}

func (f *jobFlags) load(path string, console *terminal.Console) (*problemfile.Problem, coordinator.Options, error) {
	log, logErr := f.log.logger(console)
	p, err := problemfile.Load(path)
	if err == nil && f.method != "" {
		err = coordinator.UseMethod(p, f.method)
	}
	network := launch.Options{Connect: f.connect, Log: log}
	return p, coordinator.Options{Dial: network.Dial, Private: network.Private(), Log: log}, errors.Join(logErr, err)
}

type solveFlags struct {
	jobFlags
	json       bool
	checkpoint string
	outputs    outputs
}

func (f *solveFlags) add(cmd *cobra.Command) *pflag.FlagSet {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	f.outputs.add(flags)
	f.jobFlags.add(cmd)
	return flags
}

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve PROBLEM",
		Short: "Solve a problem file",
		Long: `Solve a problem file. The result goes to standard output, and progress to standard error.

With neither --invite nor --nats, every site runs in this process, on a private NATS
server that opens no port. Ctrl-C writes the best point so far.

Exit codes: 0 solved, settled or completed; 3 no solution; 2 bad input; 1 anything else.`,
		Example: `  coordinator solve problem.yaml
  coordinator solve problem.yaml --out result.json --report report.html
  coordinator solve problem.yaml --invite state/coordinator.invite --checkpoint run.checkpoint`,
		Args: takes("PROBLEM"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.solve(cmd, args[0]) },
	}
	flags := f.add(cmd)
	flags.StringVar(&f.checkpoint, "checkpoint", "", "save the run to `FILE` as it goes, and resume from it if it is there")
	addConnectFlags(flags, &f.connect)
	return cmd
}

func (f *solveFlags) solve(cmd *cobra.Command, path string) error {
	console := terminal.NewConsole(cmd.ErrOrStderr())
	p, options, err := f.load(path, console)
	if err != nil {
		return err
	}
	inputs := slices.Concat(p.Files, f.connect.Files())
	if err := checkWritable(append(f.outputs.files(), flagged{flag: "checkpoint", path: f.checkpoint}), inputs); err != nil {
		return err
	}
	recording, err := f.outputs.start(p, console)
	if err != nil {
		return err
	}
	defer recording.close(cmd.Context())
	progress := terminal.NewProgress(console)
	options.Checkpoint, options.Observers = f.checkpoint, recording.observers()
	if options.Watched = len(options.Observers) > 0; !f.log.quiet {
		options.Observers = append(slices.Clip(options.Observers), progress)
	}
	r, err := coordinator.Run(cmd.Context(), p, options)
	progress.Finish()
	if err != nil {
		recording.fail(err)
		return err
	}
	// Files come first: a reader that has closed standard output would end the process.
	if err := errors.Join(recording.write(r), f.print(cmd, r)); err != nil {
		return fmt.Errorf("the run ended %s, but: %s", r.Status, err.Error())
	}
	if !r.Status.Succeeded() {
		return errNoSolution
	}
	return nil
}

func (f *solveFlags) print(cmd *cobra.Command, r *result.Result) error {
	if !f.json {
		return terminal.WriteResult(cmd.OutOrStdout(), r)
	}
	if !f.log.quiet || !r.Status.Succeeded() {
		terminal.WriteVerdict(cmd.ErrOrStderr(), r)
	}
	return r.WriteJSON(cmd.OutOrStdout())
}
