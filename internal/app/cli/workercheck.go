package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/app/report/terminal"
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
		table := [][]string{{"column", "missing", "holds"}}
		for _, column := range found.Columns {
			holds := "numbers"
			if !column.Numeric {
				holds = "text: " + strings.Join(column.Levels, ", ")
			}
			table = append(table, []string{column.Name, strconv.Itoa(column.Missing), holds})
		}
		if len(found.Columns) > 0 {
			terminal.WriteTable(w, table)
		}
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
	if p.Model != nil && spec.Data != "" {
		warnOfStrayLabels(w, spec, p.Model.Selection, options.MaxBytes)
	}
	fmt.Fprintf(w, "the site is ready for %s\n", safetext.Line(p.Name))
	return nil
}

// warnOfStrayLabels shows the owner what no job can: that a slip such as "ys" would count as class 0.
func warnOfStrayLabels(w io.Writer, spec problemfile.Site, model dataset.Selection, maxBytes int64) {
	if model.Positive == nil {
		return
	}
	columns := spec.Columns
	if columns == nil {
		columns = model.Columns
	}
	found, err := dataset.Inspect(spec.Data, dataset.Selection{Columns: columns, Format: spec.Format, MaxBytes: maxBytes})
	if err != nil {
		return // the model has read the file, which is what counts
	}
	var others []string
	for _, column := range found.Columns {
		for _, level := range column.Levels {
			listed := slices.ContainsFunc(slices.Concat(model.Positive, others), func(label string) bool { return dataset.SameName(label, level) })
			if dataset.SameName(column.Name, model.Target) && !listed {
				others = append(others, level)
			}
		}
	}
	if len(others) > 1 {
		fmt.Fprintf(w, "warning: these labels of %s all count as class 0: %s\n", safetext.Line(model.Target), safetext.Line(strings.Join(others, ", ")))
	}
}

func writeReading(w io.Writer, path, rows string, reading []string) {
	fmt.Fprintf(w, "%s: %s\n", safetext.Line(path), rows)
	for _, line := range reading {
		fmt.Fprintf(w, "  %s\n", safetext.Line(line))
	}
	fmt.Fprintln(w)
}
