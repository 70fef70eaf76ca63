package main

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
)

func TestApfbnsmFindsAutosAnswer(t *testing.T) {
	apfbnsm, auto := solve()
	if gap := floats.Distance(apfbnsm.X, auto.X, 2); auto.Status != ringsolve.Solved || apfbnsm.Method != "apfbnsm" || gap > 1e-5 {
		t.Errorf("auto ended %s, and %s is %g away", auto.Status, apfbnsm.Method, gap)
	}
}
