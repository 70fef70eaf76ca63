// Package property holds only tests. They draw problems from the whole catalogue, solve each as a
// job would with every method that accepts it, and verify the verdict with formulas of their own.
//
//	go test ./internal/method/property -run Verdict -v -draws 5000 -seed 1
//	go test ./internal/method/property -run Verdict/far-out -v -draws 1 -seed 4711 -methods admm -describe
package property
