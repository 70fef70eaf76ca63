package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/app/report/terminal"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
)

func checkCommand() *cobra.Command {
	var f jobFlags
	var wait time.Duration
	cmd := &cobra.Command{
		Use:   "check PROBLEM",
		Short: "Try a problem at its sites without solving it",
		Long: `Try a problem at its sites without solving it. It shows who is there, the rows that each
site would use and drop, and the method that would run, and reports all faults at once.

Exit codes: 0 ready; 2 bad input; 3 a site is not there; 1 anything else.`,
		Example: `  coordinator check problem.yaml
  coordinator check problem.yaml --invite state/coordinator.invite`,
		Args: takes("PROBLEM"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, options, err := f.load(args[0], terminal.NewConsole(cmd.ErrOrStderr()))
			if err != nil {
				return err
			}
			plan, err := coordinator.Check(cmd.Context(), p, options, wait)
			terminal.WritePlan(cmd.OutOrStdout(), plan, true)
			if err == nil {
				fmt.Fprintln(cmd.OutOrStdout(), "\nready to solve")
			}
			return err
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().DurationVar(&wait, "wait", 5*time.Second, "how long to wait for the broker, and for the sites")
	f.add(cmd)
	addConnectFlags(cmd.Flags(), &f.connect)
	return cmd
}
