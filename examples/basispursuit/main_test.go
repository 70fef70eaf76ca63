package main

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
)

func TestTheSignalIsRecovered(t *testing.T) {
	r, signal := solve()
	if gap := floats.Distance(r.X, signal, 2); r.Status != ringsolve.Solved || gap > 1e-6 {
		t.Errorf("ended %s, %g from the signal", r.Status, gap)
	}
}
