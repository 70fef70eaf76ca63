// Package testneed lets a test go without what a machine with only Go lacks, but not in CI.
package testneed

import (
	"os"
	"testing"
)

// Have skips the test unless the thing is there. Where REQUIRE_ALL_TESTS is set, as .ci/run does, it fails the test instead.
func Have(t *testing.T, there bool, what string) {
	t.Helper()
	switch {
	case there:
	case os.Getenv("REQUIRE_ALL_TESTS") != "":
		t.Fatal("needs " + what)
	default:
		t.Skip("needs " + what)
	}
}
