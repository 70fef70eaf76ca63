package sample

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
)

// The size of [Picture].
const (
	Height = 72
	Width  = 96
)

// Picture draws a sun over a hill and a house, row by row, in 1 or 3 channels of values from 0 to 1.
func Picture(channels int) []float64 {
	var values []float64
	for row := range Height {
		for column := range Width {
			x, y := float64(column), float64(row)
			pixel := []float64{0.35 + y/200, 0.6 + y/300, 0.95}
			switch {
			case math.Hypot(x-72, y-18) < 11:
				pixel = []float64{1, 0.85, 0.2}
			case x > 16 && x < 40 && y > 28+math.Abs(x-28)/2 && y < 56:
				pixel = []float64{0.7, 0.2, 0.15}
			case y > 52-6*math.Sin(x/18):
				pixel = []float64{0.2, 0.55, 0.25}
			}
			if channels == 1 {
				pixel = []float64{floats.Sum(pixel) / 3}
			}
			values = append(values, pixel...)
		}
	}
	return values
}

// PSNR is the peak signal-to-noise ratio of a picture against the true one, in decibels.
func PSNR(picture, truth []float64) float64 {
	return -20 * math.Log10(floats.Distance(picture, truth, 2)/math.Sqrt(float64(len(truth))))
}

// Restore writes a problem file and its pictures into dir, solves it, and writes the answer as restored.png.
func Restore(dir string, problem []byte, pictures map[string][]float64) (*ringsolve.Result, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	for name, values := range pictures {
		if err := writePicture(filepath.Join(dir, name), values); err != nil {
			return nil, err
		}
	}
	path := filepath.Join(dir, "problem.yaml")
	if err := os.WriteFile(path, problem, 0o644); err != nil {
		return nil, err
	}
	r, err := ringsolve.SolveFile(context.Background(), path, ringsolve.Options{})
	if err != nil {
		return nil, err
	}
	return Print(r), writePicture(filepath.Join(dir, "restored.png"), r.X)
}

func writePicture(path string, values []float64) error {
	level := func(i int) uint8 { return uint8(math.Round(255 * min(max(values[i], 0), 1))) }
	grey, colour := image.NewGray(image.Rect(0, 0, Width, Height)), image.NewRGBA(image.Rect(0, 0, Width, Height))
	picture := image.Image(grey)
	for i := range grey.Pix {
		if len(values) == len(grey.Pix) {
			grey.Pix[i] = level(i)
		} else {
			colour.SetRGBA(i%Width, i/Width, color.RGBA{level(3 * i), level(3*i + 1), level(3*i + 2), 255})
			picture = colour
		}
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return err
	}
	return os.WriteFile(path, encoded.Bytes(), 0o644)
}
