package main

import (
	"image/color"
	"io"
	"os"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
)

// curve is one method's figure, cycle by cycle.
type curve struct {
	name   string
	points plotter.XYs
}

func (c *curve) add(cycle int, value float64) {
	c.points = append(c.points, plotter.XY{X: float64(cycle), Y: value})
}

// thinned returns enough of the points to draw, closer together at the start, where curves bend most.
func (c *curve) thinned() (kept plotter.XYs) {
	const spacing = 10
	for i := 0; i < len(c.points)-1; i += 1 + i/spacing {
		kept = append(kept, c.points[i])
	}
	return append(kept, c.points[len(c.points)-1])
}

// panel is one plot of a figure.
type panel struct {
	title, label string
	logarithmic  bool
	curves       []curve
}

func (p panel) plot(legend bool) (*plot.Plot, error) {
	out := plot.New()
	out.Title.Text, out.X.Label.Text, out.Y.Label.Text, out.Legend.Top = p.title, "cycle", p.label, p.logarithmic
	if p.logarithmic {
		out.Y.Scale, out.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	}
	for i, c := range p.curves {
		line, err := plotter.NewLine(c.thinned())
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, line.Dashes = plotutil.DarkColors[i], vg.Points(1.5), plotutil.Dashes(i)
		if out.Add(line); legend {
			out.Legend.Add(c.name, line)
		}
	}
	return out, nil
}

// draw writes the panels side by side, at most four to a row, if a folder for plots was given.
func (b *bench) draw(file string, panels ...panel) error {
	if b.plots == "" {
		return nil
	}
	const width, height = 9 * vg.Inch, 2.8 * vg.Inch
	tiles := draw.Tiles{Cols: min(len(panels), 4), Rows: (len(panels) + 3) / 4, PadX: 12, PadY: 12, PadTop: 4, PadLeft: 4, PadRight: 16}
	canvas := vgsvg.New(width, height*vg.Length(tiles.Rows))
	canvas.SetColor(color.White)
	canvas.Fill(draw.New(canvas).Path())
	for i, p := range panels {
		out, err := p.plot(i == 0)
		if err != nil {
			return err
		}
		out.Draw(tiles.At(draw.New(canvas), i%tiles.Cols, i/tiles.Cols))
	}
	if err := os.MkdirAll(b.plots, 0o755); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(b.plots, file), 0o644, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}
