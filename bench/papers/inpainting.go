package main

import (
	"cmp"
	"fmt"
	"math"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const sharedImage = "../shared/data/images/camera.png"

// picture is an image with 60% of its pixels set to black.
type picture struct {
	shape               []int
	clean, marked, mask []float64
}

func (b *bench) picture() (p picture, err error) {
	if _, missing := os.Stat(sharedImage); b.image != "" || missing == nil && !b.quick {
		path := cmp.Or(b.image, sharedImage)
		if p.clean, p.shape, err = dataset.ReadImage(path); err != nil {
			return p, err
		}
		fmt.Fprintf(b.out, "The image is %s, of shape %v.\n\n", path, p.shape)
	} else {
		p.shape = either(b, []int{384, 512}, []int{24, 32})
		p.clean = discs(p.shape[0], p.shape[1])
		fmt.Fprintf(b.out, "The image is generated, of shape %v.\n\n", p.shape)
	}
	random, pixels := seeded(60), p.shape[0]*p.shape[1]
	for range pixels {
		p.mask = append(p.mask, repeat(len(p.clean)/pixels, math.Floor(random.Float64()+0.4))...)
	}
	p.marked = floats.MulTo(make([]float64, len(p.clean)), p.clean, p.mask)
	return p, nil
}

// discs draws grey discs on a slope.
func discs(height, width int) []float64 {
	values, random := make([]float64, height*width), seeded(height, width)
	for at := range values {
		values[at] = 0.3 + 0.4*float64(at%width)/float64(width)
	}
	for range 12 {
		disc := random.uniform(4, 0, 1)
		for at := range values {
			if math.Hypot(float64(at/width)/float64(height)-disc[0], float64(at%width)/float64(width)-disc[1]) < disc[2]/5 {
				values[at] = disc[3]
			}
		}
	}
	return values
}

// isnr is the improvement in the signal-to-noise ratio, in dB.
func (p picture) isnr(x []float64) float64 {
	return 20 * math.Log10(floats.Distance(p.clean, p.marked, 2)/floats.Distance(p.clean, x, 2))
}

// restoration is a method with the weights of λ₁‖Wx‖₁ + ½λ₂‖x‖².
type restoration struct {
	method
	l1, ridge float64
}

// instance has the known pixels as the constraint for ipgm, and as a term for the others.
func (p picture) instance(r restoration) instance {
	wavelets, known := part(component.L1(r.l1, nil)), part(component.KnownValues(1, p.marked, p.mask))
	wavelets.Transform = transform.Haar(p.shape, 4)
	in := instance{variables: len(p.clean), start: p.marked}
	prior := []objective.Part{part(component.SquaredL2(r.ridge, nil)), wavelets}
	if r.name == "ipgm" {
		in.sites, in.constraint = [][]objective.Part{prior}, []objective.Part{known}
	} else {
		in.sites, in.public = [][]objective.Part{{known}}, prior
	}
	return in
}

// inpainting is Petrot and Nimana's Tables 1, 2 and 7 to 9.
func (b *bench) inpainting() error {
	p, err := b.picture()
	if err != nil {
		return err
	}
	after20 := func(r restoration) (float64, error) {
		t, err := b.solve(p.instance(r), r.method, driver.Stop{Cycles: 20}, nil)
		if err != nil {
			return 0, err
		}
		return p.isnr(t.X), nil
	}
	for _, g := range inpaintingGrids(after20) {
		g.format = "%.2f"
		if err := b.grid(g); err != nil {
			return err
		}
	}
	return nil
}

func inpaintingGrids(isnr func(restoration) (float64, error)) []grid {
	ridges := []float64{1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.005, 0.01}
	weights := []float64{0.001, 0.005, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5}
	return []grid{{
		title: "Table 1: ipgm's ISNR after 20 cycles", down: "λ₂", across: "λ₁",
		rows: []float64{1e-8, 1e-5, 1e-4, 1e-3, 0.005, 0.01, 0.05, 0.1}, columns: append(tenths(1, 10), 1.5, 2),
		published: []float64{3.17, 5.97, 8.62, 11.13, 13.25, 14.67, 15.42, 15.73, 15.84, 15.86, 15.50, 14.97}, publishedAs: "paper at 1e-08",
		cell: func(ridge, l1 float64) (float64, error) { return isnr(restoration{ipgm(1, 1), l1, ridge}) },
	}, {
		title: "Table 2: ipgm's ISNR at step a/k and penalty bk", down: "b", across: "a", rows: tenths(5, 20), columns: tenths(8, 20),
		published: []float64{15.00, 15.42, 15.66, 15.81, 15.90, 15.96, 16.00, 16.03, 16.06, 16.07, 16.09, 16.10, 16.10}, publishedAs: "paper at 0.9",
		cell: func(b, a float64) (float64, error) {
			if a*b >= 2 {
				return math.NaN(), nil
			}
			return isnr(restoration{ipgm(a, b), 1, 1e-4})
		},
	}, {
		title: "Table 7: fista's ISNR after 20 cycles", down: "λ₂", across: "λ₁", rows: ridges, columns: weights,
		published: []float64{1.10, 5.02, 9.36, 15.95, 15.15, 13.20, 11.60, 10.28, 9.15}, publishedAs: "paper at 1e-08",
		cell: func(ridge, l1 float64) (float64, error) { return isnr(restoration{fixed("fista", 1), l1, ridge}) },
	}, {
		title: "Table 8: pgm's ISNR after 20 cycles", down: "λ₂", across: "λ₁", rows: ridges, columns: weights,
		published: []float64{0.19, 0.93, 1.82, 7.98, 13.34, 13.15, 11.61, 10.30, 9.17}, publishedAs: "paper at 1e-08",
		cell: func(ridge, l1 float64) (float64, error) { return isnr(restoration{fixed("pgm", 1), l1, ridge}) },
	}, {
		title: "Table 9: pgm's ISNR at step c/L", down: "λ₂", across: "c", rows: ridges, columns: tenths(10, 19),
		published: []float64{13.34, 13.94, 14.34, 14.60, 14.77, 14.87, 14.95, 15.00, 15.05, 15.08}, publishedAs: "paper at 1e-08",
		cell: func(ridge, c float64) (float64, error) { return isnr(restoration{fixed("pgm", c), 0.1, ridge}) },
	}}
}

func fixed(name string, c float64) method { return method{name: name, step: exactly(c) + "/L"} }

// inpaintingRace is Petrot and Nimana's comparison of the three methods, each at its best settings.
func (b *bench) inpaintingRace() error {
	const plotted = 50
	p, err := b.picture()
	if err != nil {
		return err
	}
	t := b.table("The three methods at the paper's best settings", "method", "ISNR after 20 (paper)", "after 50",
		"cycles to 1e-6", "s", "ISNR there", "error there", "ISNR of the reference", "reference")
	defer t.end()
	figure := panel{title: "Inpainting at the paper's best settings", label: "ISNR, dB"}
	for _, entry := range []struct {
		restoration
		published float64
	}{
		{restoration{ipgm(1.1, 1.8), 1, 1e-4}, 16.50}, {restoration{fixed("fista", 1), 0.05, 1e-4}, 15.95}, {restoration{fixed("pgm", 1.9), 0.1, 1e-8}, 15.08},
	} {
		in, isnr := p.instance(entry.restoration), curve{name: entry.name}
		if _, err := b.solve(in, entry.method, driver.Stop{Cycles: plotted}, func(it driver.Iterate, _ float64) {
			isnr.add(it.Cycle, p.isnr(it.X))
		}); err != nil {
			return err
		}
		reference, err := b.solve(in, method{name: driver.Auto}, driver.Stop{Tolerance: 1e-6, MaxCycles: either(b, 5000, 50)}, nil)
		if err != nil {
			return err
		}
		ours, err := b.solve(in, entry.method, driver.Stop{MaxCycles: either(b, 5000, 200)}, nil)
		if err != nil {
			return err
		}
		t.row(entry.name, fmt.Sprintf("%.2f (%.2f)", isnr.points[19].Y, entry.published), fmt.Sprintf("%.2f", isnr.points[plotted-1].Y),
			ours.cycles(), brief(ours.seconds), fmt.Sprintf("%.2f", p.isnr(ours.X)), brief(ours.offBy(reference)),
			fmt.Sprintf("%.2f", p.isnr(reference.X)), reference.cost())
		figure.curves = append(figure.curves, isnr)
	}
	return b.draw("inpainting.svg", figure)
}
