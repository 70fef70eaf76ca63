// Package e2e has the tests of whole jobs: real processes, real brokers, and what goes wrong with them.
package e2e
