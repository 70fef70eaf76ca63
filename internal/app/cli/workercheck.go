package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/party/site"
)

func workerCheckCommand() *cobra.Command {
	var holdings siteFlags
	var problemPath string
	cmd := &cobra.Command{
		Use:   "check (--data FILE | --site FILE) [--problem FILE]",
		Short: "Show how the site's file is read, without connecting",
		Long: `Show how the site's file is read, and its policy, without connecting. Given the problem file, try the
job against the site's rows, terms and policy.

This output is for the data's owner: unlike a job's errors, it shows the cells at fault.`,
		Example: `  worker check --data north.csv
  worker check --site north.yaml --problem cluster.yaml`,
		DisableFlagsInUseLine: true,
		Args:                  takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			spec, options, err := holdings.load()
			switch {
			case err != nil:
			case problemPath != "":
				err = rehearse(cmd.OutOrStdout(), spec, options, problemPath)
			default:
				err = inspect(cmd.OutOrStdout(), spec, options)
			}
			return withPrivateDetail(errors.Join(err, site.New(spec, site.Options{}).Health()))
		},
	}
	holdings.add(cmd.Flags())
	cmd.Flags().StringVar(&problemPath, "problem", "", "try the job of the problem `FILE`")
	return cmd
}

// withPrivateDetail adds the cells at fault to err, for a command that reads its user's own file and sends nothing.
func withPrivateDetail(err error) error {
	for _, bad := range usererr.All(err) {
		if bad.Private != "" {
			bad.Cause += " (" + bad.Private + ")"
		}
	}
	return err
}

func inspect(w io.Writer, spec problemfile.Site, options site.Options) error {
	if spec.Data != "" {
		found, err := dataset.Inspect(spec.Data, dataset.Selection{Columns: spec.Columns, Format: spec.Format, MaxBytes: options.MaxBytes})
		if err != nil {
			return err
		}
		writeReading(w, spec.Data, result.Plural(found.Rows, "row"), found.Reading)
		writeColumns(w, found.Columns)
		writeChanges(w, found.Columns)
		writeWarnings(w, found.Warnings)
	}
	if spec.Terms != nil {
		fmt.Fprintln(w, "the site's terms are well formed; add --problem FILE to check them against a problem's variables")
	}
	writePolicy(w, spec, options)
	return nil
}

// writePolicy shows the defaults too, since they can refuse a job.
func writePolicy(w io.Writer, spec problemfile.Site, options site.Options) {
	policy := options.Complete(spec.Policy)
	listed := func(names []string) string { return cmp.Or(strings.Join(names, ", "), "any") }
	line := func(key, value string) { fmt.Fprintf(w, "  %-16s %s\n", key, safetext.Line(value)) }
	fmt.Fprintln(w, "\npolicy")
	if spec.Data != "" {
		line("min_rows", strconv.Itoa(policy.MinRows))
		line("min_level_rows", strconv.Itoa(max(1, policy.MinLevelRows)))
		line("min_cell_rows", strconv.Itoa(policy.MinCellRows))
		line("min_dropped_rows", strconv.Itoa(max(1, policy.MinDroppedRows)))
		line("allow", cmp.Or(strings.Trim(strings.ReplaceAll(fmt.Sprint(policy.Allow), " ", ", "), "[]"), "nothing"))
		line("columns", listed(policy.Columns))
	}
	line("min_sites", strconv.Itoa(max(1, policy.MinSites)))
	line("methods", listed(policy.Methods))
	line("audit", cmp.Or(policy.Audit, "none"))
}

func rehearse(w io.Writer, spec problemfile.Site, options site.Options, problemPath string) error {
	p, err := problemfile.Load(problemPath)
	if err != nil {
		return err
	}
	reply, reading, err := site.New(spec, options).Rehearse(jobspec.BriefOf(p))
	if err != nil {
		return err
	}
	if reply.Rows > 0 {
		writeReading(w, spec.Data, fmt.Sprintf("%s used, %d dropped for a missing cell", result.Plural(reply.Rows, "row"), reply.Dropped), reading)
	}
	if format := spec.Format; p.Model != nil && len(format.Rename)+len(format.Recode)+len(format.MissingValues) > 0 {
		selection := dataset.Selection{Columns: p.Model.Selection.Columns, Format: format, MaxBytes: options.MaxBytes}
		if spec.Columns != nil {
			selection.Columns = spec.Columns
		}
		if found, err := dataset.Inspect(spec.Data, selection); err == nil { // else only the model's names show the header
			writeChanges(w, found.Columns)
		}
	}
	writeWarnings(w, reply.Warnings)
	fmt.Fprintf(w, "the site is ready for %s\n", safetext.Line(p.Name))
	return nil
}
