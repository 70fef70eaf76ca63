package cli

import (
	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/network/monitor"
)

// Coordinator returns the coordinator command.
func Coordinator() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "coordinator",
		Short: "Solve a convex problem whose pieces stay with their owners",
		Long: `Solve a convex problem whose pieces stay with their owners.

The coordinator holds the problem file. Each site runs a worker, which keeps its
rows and terms to itself. The answer is the one that pooling the data would give.

` + environmentNote,
		Example: `  coordinator demo                       # watch four sites fit a model
  coordinator init study                 # write that example out, to edit
  coordinator solve study/problem.yaml   # solve it`,
	}
	root.AddCommand(solveCommand(), checkCommand(), describeCommand(), predictCommand(), demoCommand(), initCommand(),
		brokerCommand(), inviteCommand(), revokeCommand(), identityCommand("coordinator", "coordinators"), healthCommand(), schemaCommand())
	return root
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "schema [problem|site|result]",
		Short:     "Print the JSON Schema of problem files, site files or results",
		Example:   "  coordinator schema > problem.schema.json",
		ValidArgs: append([]string{"result"}, problemfile.SchemaNames...),
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			schema, err := schemaOf(append(args, "problem")[0])
			if err == nil {
				_, err = cmd.OutOrStdout().Write(schema)
			}
			return err
		},
	}
}

func schemaOf(name string) ([]byte, error) {
	if name == "result" {
		return result.Schema()
	}
	return problemfile.Schema(name)
}

func healthCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "health ADDR",
		Short:   "Exit 0 if the broker or worker with --monitor ADDR is healthy",
		Example: "  worker health 127.0.0.1:9090",
		Args:    takes("ADDR"),
		RunE:    func(cmd *cobra.Command, args []string) error { return monitor.Probe(cmd.Context(), args[0]) },
	}
}
