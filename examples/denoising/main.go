// Command denoising recovers a generated grey picture from two sites' noisy views of it, by
// total-variation denoising. It leaves the problem and the pictures in out/denoising.
package main

import (
	_ "embed"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/examples/internal/sample"
)

//go:embed problem.yaml
var problem []byte

func solve(dir string) (r *ringsolve.Result, before, after float64) {
	data, truth := sample.NewGenerator(), sample.Picture(1)
	left, right := data.Normal(len(truth), 0.1), data.Normal(len(truth), 0.1)
	floats.Add(left, truth)
	floats.Add(right, truth)
	r = sample.Must(sample.Restore(dir, problem, map[string][]float64{"truth.png": truth, "left.png": left, "right.png": right}))
	return r, sample.PSNR(left, truth), sample.PSNR(r.X, truth)
}

func main() {
	fmt.Println("Total-variation denoising of a generated picture seen at two sites.")
	_, before, after := solve("out/denoising")
	fmt.Printf("PSNR went from %.1f dB in one view to %.1f dB; see out/denoising/restored.png\n", before, after)
}
