// Package picture reads and writes images as vectors.
package picture

import (
	"fmt"
	"image"
	"image/color"
	_ "image/gif"  // registers its decoder
	_ "image/jpeg" // registers its decoder
	"image/png"
	"io"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Picture holds an image row by row, as values from 0 to 1.
type Picture struct {
	Values []float64
	// Shape is [height, width] if every pixel is grey, and else [height, width, 3].
	Shape []int
}

// Is recognises PNG, JPEG and GIF.
func Is(s *source.File) bool {
	return slices.ContainsFunc([]string{"\x89PNG", "\xff\xd8\xff", "GIF87a", "GIF89a"}, s.StartsWith)
}

// Read reads an image. Transparency is ignored.
func Read(s *source.File) (Picture, error) {
	if !Is(s) {
		return Picture{}, s.Fault(0, "this is not a PNG, JPEG or GIF image").WithFix("save it as PNG")
	}
	decoded, err := decodeImage(s)
	if err != nil {
		return Picture{}, err
	}
	box := decoded.Bounds()
	eachPixel := func(yield func([3]float64) bool) {
		for y := box.Min.Y; y < box.Max.Y; y++ {
			for x := box.Min.X; x < box.Max.X; x++ {
				if !yield(channels(decoded.At(x, y))) {
					return
				}
			}
		}
	}
	p, depth := Picture{Shape: []int{box.Dy(), box.Dx()}}, 1
	for pixel := range eachPixel {
		if pixel[0] != pixel[1] || pixel[0] != pixel[2] {
			p.Shape, depth = append(p.Shape, 3), 3
			break
		}
	}
	p.Values = make([]float64, 0, box.Dx()*box.Dy()*depth)
	for pixel := range eachPixel {
		p.Values = append(p.Values, pixel[:depth]...)
	}
	return p, nil
}

func decodeImage(s *source.File) (image.Image, error) {
	content, err := s.Content()
	if err != nil {
		return nil, err
	}
	config, _, err := image.DecodeConfig(content)
	if err != nil {
		return nil, s.Unreadable(err)
	}
	pixels := float64(config.Width) * float64(config.Height)
	if pixels > source.MaxDimension {
		return nil, s.TooLarge(0, "the count of pixels")
	}
	if err := s.Afford(32 * pixels); err != nil {
		return nil, err
	}
	if content, err = s.Content(); err != nil {
		return nil, err
	}
	decoded, _, err := image.Decode(content)
	if err != nil {
		return nil, s.Unreadable(err)
	}
	return decoded, nil
}

// channels returns a colour as it is stored, not multiplied by its opacity.
func channels(c color.Color) [3]float64 {
	switch c := c.(type) {
	case color.NRGBA:
		return [3]float64{float64(c.R) / 0xff, float64(c.G) / 0xff, float64(c.B) / 0xff}
	case color.YCbCr:
		return channels(color.NRGBAModel.Convert(c))
	}
	deep := color.NRGBA64Model.Convert(c).(color.NRGBA64)
	return [3]float64{float64(deep.R) / 0xffff, float64(deep.G) / 0xffff, float64(deep.B) / 0xffff}
}

// Write replaces path by the PNG of [Encode].
func Write(path string, values []float64, shape []int) error {
	return atomicfile.Write(path, 0o644, func(w io.Writer) error { return Encode(w, values, shape) })
}

// Encode writes values, laid out as by [Read], as a PNG. Those outside 0 to 1 are clipped.
func Encode(w io.Writer, values []float64, shape []int) error {
	depth := 1
	if len(shape) == 3 && shape[2] == 3 {
		depth, shape = 3, shape[:2]
	}
	if len(shape) != 2 || shape[0] < 1 || shape[1] < 1 || shape[0]*shape[1]*depth != len(values) {
		return fmt.Errorf("%d values do not make an image of shape %v", len(values), shape)
	}
	levels := make([]byte, 0, len(values)+len(values)/3)
	for k, value := range values {
		if math.IsNaN(value) {
			value = 0
		}
		levels = append(levels, byte(math.Round(255*min(max(value, 0), 1))))
		if depth == 3 && k%3 == 2 {
			levels = append(levels, 0xff)
		}
	}
	box := image.Rect(0, 0, shape[1], shape[0])
	if depth == 3 {
		return png.Encode(w, &image.NRGBA{Pix: levels, Stride: 4 * shape[1], Rect: box})
	}
	return png.Encode(w, &image.Gray{Pix: levels, Stride: shape[1], Rect: box})
}
