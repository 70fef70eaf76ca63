// Package property holds only tests. They draw problems from the whole catalogue, solve each as a
// job would, and verify the optimality conditions with formulas of their own.
//
//	go test ./internal/exact/property -draws 5000 -seed 1
//	go test ./internal/exact/property -run Solved -draws 1 -seed 4711 -method admm -v
package property
