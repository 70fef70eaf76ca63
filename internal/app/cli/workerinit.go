package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/memcap"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
)

const strictSiteFile = `# What this site holds, and what it agrees to. The worker reads this file again for each job.
data: %s
policy:
  min_rows: 20          # the fewest rows with which the site takes part
  min_sites: 3          # with two, each site could work out the other's sums
  min_level_rows: 3     # the fewest rows in a category or class that occurs
  min_cell_rows: 5      # the fewest that an expression, an interaction, a subset or weights may set apart
  min_dropped_rows: 3   # the fewest that a job may drop for a missing value, if it drops any
  allow: [expressions]  # may also list subset and site_effects
  methods: [auto]       # the papers' methods show a site's steps to its neighbours
  audit: audit.log      # records each job, and what was sent
%s`

func workerInitCommand() *cobra.Command {
	var data, out string
	cmd := &cobra.Command{
		Use:   "init --data FILE",
		Short: "Write a site file with a strict policy, to edit",
		Example: `  worker init --data north.csv
  worker --invite north.invite --site site.yaml`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if _, err := os.Lstat(out); err == nil {
				return usererr.New("%s is there already", out).WithFix("edit it, or give --out another file")
			}
			if err := checkWritable([]flagged{{"out", out, []string{".yaml", ".yml"}}}, nil); err != nil {
				return err
			}
			found, err := dataset.Inspect(data, dataset.Selection{MaxBytes: memcap.ForData()})
			if err != nil {
				return withPrivateDetail(err)
			}
			text := fmt.Sprintf(strictSiteFile, quoteYAML(pathFrom(filepath.Dir(out), data)), columnsPolicy(found.Columns))
			if err := atomicfile.WriteBytes(out, 0o600, []byte(text)); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s. Delete the columns that no job may use, and then:\n  worker check --site %[1]s\n", out)
			return nil
		},
	}
	cmd.Flags().StringVar(&data, "data", "", "the `FILE` with the site's rows")
	cmd.Flags().StringVar(&out, "out", "site.yaml", "write the site file to `FILE`")
	_ = cmd.MarkFlagRequired("data") // fails only for an unknown flag
	return cmd
}

func columnsPolicy(columns []dataset.ColumnSummary) string {
	var list strings.Builder
	for _, column := range columns {
		if column.Name != "" {
			fmt.Fprintf(&list, "    - %s\n", quoteYAML(column.Name))
		}
	}
	if list.Len() == 0 {
		return ""
	}
	return "  columns:              # the only ones that a job may use: delete names, numbers and dates that identify someone\n" + list.String()
}

// pathFrom returns path as a file in folder must write it.
func pathFrom(folder, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	absolute, _ := filepath.Abs(path) // the file has just been read
	base, _ := filepath.Abs(folder)
	if relative, err := filepath.Rel(base, absolute); err == nil {
		return filepath.ToSlash(relative)
	}
	return absolute
}

func quoteYAML(text string) string {
	quoted, _ := json.Marshal(text) // a string always can be
	return string(quoted)
}
