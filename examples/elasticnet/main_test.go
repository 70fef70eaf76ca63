package main

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
)

func TestTheRingNearsAnAnswerThatMeetsBothBounds(t *testing.T) {
	ring, auto := solve()
	if auto.Status != ringsolve.Solved || floats.Min(auto.X) != 0 || floats.Max(auto.X) != 1 {
		t.Errorf("auto ended %s at %v", auto.Status, auto.X)
	}
	if gap := floats.Distance(ring.X, auto.X, 2); ring.Status != ringsolve.Settled || gap > 0.02*floats.Norm(auto.X, 2) {
		t.Errorf("gfbp ended %s, %g away", ring.Status, gap)
	}
}
