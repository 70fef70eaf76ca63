package main

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
)

func TestTheRingNearsAutosPoint(t *testing.T) {
	ring, auto := solve()
	if auto.Status != ringsolve.Solved || auto.ConstraintValue > 1e-12 {
		t.Errorf("auto ended %s with g = %g", auto.Status, auto.ConstraintValue)
	}
	if gap := floats.Distance(ring.X, auto.X, 2); ring.Status != ringsolve.Settled || gap > 0.02*floats.Norm(auto.X, 2) {
		t.Errorf("ipgm ended %s, %g away", ring.Status, gap)
	}
}
