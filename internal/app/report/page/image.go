package page

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
)

const mostPixelsAcross = 1024

func (a *answer) addImage(x []float64, shape []int) error {
	a.Note = fmt.Sprintf("%d × %d pixels, with 0 as black and 1 as white.", shape[0], shape[1])
	if stride := (max(shape[0], shape[1]) + mostPixelsAcross - 1) / mostPixelsAcross; stride > 1 {
		x, shape = thinned(x, shape, stride)
		a.Note += " It is reduced here; --image writes it in full."
	}
	var encoded bytes.Buffer
	err := dataset.EncodeImage(&encoded, x, shape)
	a.Image = template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes()))
	return err
}

// thinned keeps one pixel in stride, both ways.
func thinned(x []float64, shape []int, stride int) ([]float64, []int) {
	depth := len(x) / (shape[0] * shape[1])
	var kept []float64
	for i := 0; i < shape[0]; i += stride {
		for j := 0; j < shape[1]; j += stride {
			kept = append(kept, x[(i*shape[1]+j)*depth:][:depth]...)
		}
	}
	return kept, append([]int{(shape[0] + stride - 1) / stride, (shape[1] + stride - 1) / stride}, shape[2:]...)
}
