package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/app/predict"
	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

func predictCommand() *cobra.Command {
	var out, lambda string
	var margin bool
	var format dataset.Format
	cmd := &cobra.Command{
		Use:   "predict RESULT ROWS",
		Short: "Predict for new rows from a result file",
		Long: `Predict for new rows from a result file. It prints CSV, a line for each row. Where the rows
have the target, the fit's error or AUC goes to standard error.`,
		Example: `  coordinator solve problem.yaml --out result.json
  coordinator predict result.json new.csv > predictions.csv`,
		Args: takes("RESULT", "ROWS"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkWritable([]flagged{{"out", out, []string{".csv"}}}, args); err != nil {
				return err
			}
			fit, err := result.Read(args[0])
			if err != nil {
				return err
			}
			if lambda != "" {
				var note string
				if fit, note, err = fit.AtLambda(lambda); err != nil {
					return err
				}
				fmt.Fprintln(cmd.ErrOrStderr(), note)
			}
			predictions, err := predict.Rows(fit, args[1], format)
			if err != nil {
				return withPrivateDetail(err)
			}
			predictions.WithMargins = margin
			for _, line := range predictions.Summary() {
				fmt.Fprintln(cmd.ErrOrStderr(), safetext.Line(line))
			}
			if out != "" {
				return atomicfile.Write(out, 0o644, predictions.WriteCSV)
			}
			return predictions.WriteCSV(cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&out, "out", "", "write the predictions to `FILE`")
	flags.StringVar(&lambda, "lambda", "", "use a path's fit at this `VALUE`: a number, min or one_se")
	flags.BoolVar(&margin, "margin", false, "add each row's margin, offset included")
	flags.StringVar(&format.Encoding, "encoding", "", "the rows' encoding, by `NAME`, where it cannot be detected")
	flags.StringVar(&format.Separator, "separator", "", "the `MARK` between cells, likewise: , ; | tab or space")
	flags.StringVar(&format.Decimal, "decimal", "", "the decimal `MARK`, likewise")
	flags.StringVar(&format.Sheet, "sheet", "", "the `NAME` of a workbook's sheet")
	return cmd
}
