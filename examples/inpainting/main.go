// Command inpainting fills in a generated colour picture, of which two sites each saw a quarter of
// the pixels, by keeping its Haar coefficients sparse. It leaves the problem and the pictures in out/inpainting.
package main

import (
	_ "embed"
	"fmt"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/examples/internal/sample"
)

//go:embed problem.yaml
var problem []byte

func solve(dir string) (r *ringsolve.Result, before, after float64) {
	data, truth := sample.NewGenerator(), sample.Picture(3)
	pictures := map[string][]float64{"truth.png": truth}
	for _, name := range []string{"left.png", "left-mask.png", "right.png", "right-mask.png", "seen.png"} {
		pictures[name] = make([]float64, len(truth))
	}
	for pixel := 0; pixel < len(truth); pixel += 3 {
		if site := []string{"left", "right", "", ""}[data.IntN(4)]; site != "" {
			copy(pictures[site+"-mask.png"][pixel:], []float64{1, 1, 1})
			copy(pictures[site+".png"][pixel:], truth[pixel:pixel+3])
			copy(pictures["seen.png"][pixel:], truth[pixel:pixel+3])
		}
	}
	r = sample.Must(sample.Restore(dir, problem, pictures))
	return r, sample.PSNR(pictures["seen.png"], truth), sample.PSNR(r.X, truth)
}

func main() {
	fmt.Println("Inpainting a generated picture whose known pixels are at two sites.")
	_, before, after := solve("out/inpainting")
	fmt.Printf("PSNR went from %.1f dB to %.1f dB; see out/inpainting/restored.png\n", before, after)
}
