// Package demo is the example that new users begin with: four clinics and generated rows.
package demo

import (
	"bytes"
	_ "embed"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// Problem is the file that solves the example on one machine.
const Problem = "problem.yaml"

//go:embed model.yaml
var model string

// clinic has its own size and its own kind of patient, so that no one site's fit is the pooled one.
type clinic struct {
	name    string
	rows    int
	meanAge float64
}

var clinics = []clinic{{"north", 420, 48}, {"south", 310, 66}, {"east", 260, 57}, {"west", 180, 72}}

// Write puts the example in dir. It overwrites nothing, but accepts its own files unchanged.
func Write(dir string) error {
	files := generate()
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		path := filepath.Join(dir, name)
		if old, err := os.ReadFile(path); err == nil && !bytes.Equal(old, files[name]) {
			return usererr.At(usererr.Position{File: path}, "the file is already there").WithFix("name a new folder")
		}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return usererr.At(usererr.Position{File: dir}, "the folder cannot be made: %v", usererr.Reason(err)).WithFix("name another")
	}
	for _, name := range names {
		if err := atomicfile.WriteBytes(filepath.Join(dir, name), 0o644, files[name]); err != nil {
			return err
		}
	}
	return nil
}

func generate() map[string][]byte {
	const title = "# Who is readmitted? Four clinics fit one model. The rows are generated: no patient is real.\n"
	local := title + model + "sites:  # all on this machine; cluster.yaml has each run its own worker\n"
	remote := title + model + "sites:  # each runs its own worker\n"
	files := map[string][]byte{}
	for seed, c := range clinics {
		files[c.name+".csv"] = c.patients(rand.New(rand.NewPCG(uint64(seed), 1)), rand.New(rand.NewPCG(uint64(seed), 2)))
		local += fmt.Sprintf("  - {name: %s, data: %[1]s.csv}\n", c.name)
		remote += fmt.Sprintf("  - {name: %s}\n", c.name)
	}
	files[Problem], files["cluster.yaml"] = []byte(local), []byte(remote)
	return files
}

// patients draws their stay from random, and their survival over the next two years from followUp.
func (c clinic) patients(random, followUp *rand.Rand) []byte {
	normal := func(mean, deviation float64) float64 { return mean + deviation*random.NormFloat64() }
	yesNo := map[bool]string{true: "yes", false: "no"}
	text := []byte("age,bmi,systolic,dose,smoker,ward,readmitted,days,died\n")
	for range c.rows {
		age, bmi, dose := min(max(normal(c.meanAge, 11), 18), 99), normal(27, 4), 10*float64(random.IntN(6))
		systolic, smoker, ward := normal(105+0.4*age, 14), random.Float64() < 0.25, random.IntN(3)
		// Blood pressure lowers the risk a little, so the problem's constraint has work to do.
		risk := 0.045*(age-60) + 0.07*(bmi-27) - 0.012*(systolic-130) - 0.025*dose + []float64{-0.3, -0.3, 0.5}[ward]
		hazard := 0.04*(age-60) - 0.01*dose + []float64{0, 0, 0.4}[ward]
		if smoker {
			risk, hazard = risk+0.8, hazard+0.6
		}
		death, leaving := 2000*followUp.ExpFloat64()/math.Exp(hazard), min(730, 4000*followUp.ExpFloat64())
		bmiCell := fmt.Sprintf("%.1f", bmi)
		if random.Float64() < 0.01 {
			bmiCell = "NA"
		}
		text = fmt.Appendf(text, "%.0f,%s,%.0f,%.0f,%s,%s,%s,%.0f,%s\n", age, bmiCell, systolic, dose, yesNo[smoker],
			[]string{"medical", "surgical", "cardiac"}[ward], yesNo[random.Float64() < 1/(1+math.Exp(-risk))],
			math.Ceil(min(death, leaving)), yesNo[death < leaving])
	}
	return text
}
