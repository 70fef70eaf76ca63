package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/app/demo"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init DIR",
		Short: "Write a starter example: a problem file, and four sites' generated data",
		Example: `  coordinator init study
  coordinator solve study/problem.yaml`,
		Args: takes("DIR"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := demo.Write(args[0]); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "wrote the starter example, with generated data. Next:\n  coordinator solve %s\n",
				filepath.Join(args[0], demo.Problem))
			return nil
		},
	}
}

func demoCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Solve the starter example: four workers, a private NATS server, generated data",
		Example: `  coordinator demo
  coordinator demo --method ipgm --report report.html`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			dir, err := os.MkdirTemp("", "ringsolve-demo")
			if err != nil {
				return err
			}
			defer func() { _ = os.RemoveAll(dir) }()
			if err := demo.Write(dir); err != nil {
				return err
			}
			if !f.log.quiet {
				fmt.Fprint(cmd.ErrOrStderr(), "Four clinics fit one model to generated rows. `coordinator init DIR` writes the files out.\n\n")
			}
			return f.solve(cmd, filepath.Join(dir, demo.Problem))
		},
	}
	f.add(cmd)
	return cmd
}
