package main

import (
	"testing"

	"github.com/ringsolve/ringsolve"
)

func TestMissingPixelsAreFilledIn(t *testing.T) {
	if r, before, after := solve(t.TempDir()); r.Status != ringsolve.Settled || after < 22 || before > 10 {
		t.Errorf("ended %s, and PSNR went from %.1f to %.1f", r.Status, before, after)
	}
}
