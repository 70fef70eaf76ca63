package dataset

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
)

type picture struct {
	values []float64
	shape  []int
}

func isImage(s *source) bool {
	return slices.ContainsFunc([]string{"\x89PNG", "\xff\xd8\xff", "GIF87a", "GIF89a"}, s.startsWith)
}

// ReadImage reads a PNG, JPEG or GIF file row by row, as values from 0 to 1. The shape is
// [height, width] if every pixel is grey, and else [height, width, 3]. Transparency is ignored.
func ReadImage(path string) (values []float64, shape []int, err error) {
	p, err := withSource(path, 0, readImage)
	return p.values, p.shape, err
}

func readImage(s *source) (picture, error) {
	if !isImage(s) {
		return picture{}, s.fault(0, "this is not a PNG, JPEG or GIF image").WithFix("save it as PNG")
	}
	decoded, err := decodeImage(s)
	if err != nil {
		return picture{}, err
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
	p, depth := picture{shape: []int{box.Dy(), box.Dx()}}, 1
	for pixel := range eachPixel {
		if pixel[0] != pixel[1] || pixel[0] != pixel[2] {
			p.shape, depth = append(p.shape, 3), 3
			break
		}
	}
	p.values = make([]float64, 0, box.Dx()*box.Dy()*depth)
	for pixel := range eachPixel {
		p.values = append(p.values, pixel[:depth]...)
	}
	return p, nil
}

func decodeImage(s *source) (image.Image, error) {
	content, err := s.content()
	if err != nil {
		return nil, err
	}
	config, _, err := image.DecodeConfig(content)
	if err != nil {
		return nil, s.unreadable(err)
	}
	pixels := float64(config.Width) * float64(config.Height)
	if pixels > maxDimension {
		return nil, s.tooLarge(0, "the count of pixels")
	}
	if err := s.afford(32 * pixels); err != nil {
		return nil, err
	}
	if content, err = s.content(); err != nil {
		return nil, err
	}
	decoded, _, err := image.Decode(content)
	if err != nil {
		return nil, s.unreadable(err)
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

// WriteImage replaces path by the PNG of [EncodeImage].
func WriteImage(path string, values []float64, shape []int) error {
	return atomicfile.Write(path, 0o644, func(w io.Writer) error { return EncodeImage(w, values, shape) })
}

// EncodeImage writes values, laid out as by [ReadImage], as a PNG. Those outside 0 to 1 are clipped.
func EncodeImage(w io.Writer, values []float64, shape []int) error {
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
		if levels = append(levels, byte(math.Round(255*min(max(value, 0), 1)))); depth == 3 && k%3 == 2 {
			levels = append(levels, 0xff)
		}
	}
	box := image.Rect(0, 0, shape[1], shape[0])
	if depth == 3 {
		return png.Encode(w, &image.NRGBA{Pix: levels, Stride: 4 * shape[1], Rect: box})
	}
	return png.Encode(w, &image.Gray{Pix: levels, Stride: shape[1], Rect: box})
}
