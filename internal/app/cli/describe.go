package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/app/report/terminal"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
)

func describeCommand() *cobra.Command {
	var f jobFlags
	var asJSON bool
	var wait time.Duration
	cmd := &cobra.Command{
		Use:   "describe PROBLEM",
		Short: "Summarise the pooled columns that a model uses",
		Long: `Summarise the pooled columns that a model uses, from masked sums: a study's first table.
It covers the rows of the model's subset, before any is dropped for a missing cell.

Exit codes: 0 done; 2 bad input; 3 a site is not there; 1 anything else.`,
		Example: `  coordinator describe problem.yaml
  coordinator describe problem.yaml --invite state/coordinator.invite --json`,
		Args: takes("PROBLEM"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, options, err := f.load(args[0], terminal.NewConsole(cmd.ErrOrStderr()))
			if err != nil {
				return err
			}
			if wait > 0 {
				p.Membership.Wait = wait
			}
			description, err := coordinator.Describe(cmd.Context(), p, options)
			if err != nil {
				return err
			}
			if asJSON {
				return description.WriteJSON(cmd.OutOrStdout())
			}
			terminal.WriteDescription(cmd.OutOrStdout(), description)
			return nil
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the description as JSON")
	cmd.Flags().DurationVar(&wait, "wait", 0, "how long to wait for the broker, and for the sites (default: the problem's membership.wait)")
	f.log.add(cmd.Flags())
	addConnectFlags(cmd.Flags(), &f.connect)
	return cmd
}
