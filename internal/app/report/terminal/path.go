package terminal

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// pathRows is about how many values of a path its table shows, besides the marked ones.
const pathRows = 15

// pathLine is a bar of the certified fits.
func pathLine(p result.Progress) string {
	const width = 30
	full := width * p.Fits.Certified / p.Fits.All
	return fmt.Sprintf("[%s%s] %s of %s certified, %s, %.2f s", strings.Repeat("#", full), strings.Repeat(".", width-full),
		humanize.Comma(int64(p.Fits.Certified)), result.Plural(p.Fits.All, "fit"), result.Plural(p.Rounds, "round"), p.Elapsed.Seconds())
}

// pathCycled keeps the bar live. A log gets a line now and then.
func (p *Progress) pathCycled(progress result.Progress) {
	p.last, p.headerPrinted = progress, true
	if p.console.screen == nil && progress.Elapsed-p.printedAt >= plainInterval {
		p.print()
		return
	}
	p.console.show(pathLine(progress))
}

// writePath writes evenly spaced values of the path, with the ends and the choices.
func writePath(w io.Writer, p *result.Path) {
	header := []string{"lambda", "nonzero"}
	if p.Mean != nil {
		header = append(header, "held-out loss", "std. error")
	}
	rows, every := [][]string{append(header, "")}, (len(p.Lambda)+pathRows-1)/pathRows
	for l, lambda := range p.Lambda {
		marks := p.Marks(l)
		if marks == nil && l%every != 0 && l != len(p.Lambda)-1 {
			continue
		}
		row := []string{number("%.4g", result.Number(lambda)), strconv.Itoa(p.Nonzero[l])}
		if p.Mean != nil {
			row = append(row, number("%#.6g", result.Number(p.Mean[l])), number("%#.3g", result.Number(p.SE[l])))
		}
		rows = append(rows, append(row, strings.Join(marks, ", ")))
	}
	WriteTable(w, rows)
	shown := len(rows) - 1
	if shown < len(p.Lambda) {
		fmt.Fprintf(w, "%d of %d values; --out writes them all\n", shown, len(p.Lambda))
	}
	fmt.Fprintf(w, "\nat lambda %s:\n", number("%.4g", result.Number(p.Chosen)))
}
