package main

import (
	"fmt"
	"log"
	"math"
	"time"
)

// accuracy is how near every answer's objective must be to the least that any solver found.
const accuracy = 1e-8

// fitter runs a peer at a value of its own tolerance.
type fitter func(tolerance float64) (x []float64, took time.Duration, err error)

// race is one problem, and ringsolve's objective on it.
type race struct {
	sample
	penalty elasticNet
	ours    float64
}

// entry is a peer's time at the loosest tolerance that is accurate enough.
type entry struct {
	tolerance, gap float64
	took           time.Duration
}

// gap is how far above ringsolve's objective a point's lies, relative to it.
func (r race) gap(x []float64) float64 {
	return (r.objective(r.penalty, x) - r.ours) / math.Abs(r.ours)
}

// enter tightens a peer's tolerance, by factors of √10 from loosest, until its answer is accurate.
// The search is not counted in its time.
func (b *bench) enter(r race, name string, loosest float64, fit fitter) (entry, error) {
	const tightest = 1e-16
	for e := (entry{tolerance: loosest}); e.tolerance > tightest; e.tolerance /= math.Sqrt(10) {
		x, took, err := fit(e.tolerance)
		if err != nil {
			return e, fmt.Errorf("%s: %w", name, err)
		}
		e.gap = r.gap(x)
		log.Printf("  %s at %.0e: %s, objective %+.0e", name, e.tolerance, span(took), e.gap)
		if e.gap < -accuracy {
			return e, fmt.Errorf("%s found an objective below ringsolve's by %.1e", name, -e.gap)
		}
		if e.gap <= accuracy {
			e.took, err = b.fastestAfter(took, func() (time.Duration, error) {
				_, again, err := fit(e.tolerance)
				return again, err
			})
			return e, err
		}
	}
	return entry{}, fmt.Errorf("%s is not accurate at any tolerance", name)
}

func (e entry) describe() string { return fmt.Sprintf("tolerance %.0e", e.tolerance) }
