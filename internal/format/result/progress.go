package result

import "time"

// Plan describes a job once its sites have answered and its method is chosen.
type Plan struct {
	Name      string
	Variables int
	// Objective has a phrase for each part of the objective, and Constraint for each part of g.
	Objective, Constraint []string
	Sites                 []Site
	Method, MethodReason  string
	// Choices are the settings that the method picked itself.
	Choices, Warnings []string
	// Stop is the stop rule in words.
	Stop string
}

// Progress describes one cycle. NaN stands for unknown.
type Progress struct {
	Cycle, Rounds                int
	Elapsed                      time.Duration
	Objective, ConstraintValue   float64
	Residual, ConstraintResidual float64
	// Step is ‖Δx‖ over the cycle.
	Step float64
	Fits Fits
}

// Fits counts those of a path. Both are 0 for a single fit.
type Fits struct{ Certified, All int }

// Presence is a site's place in a running job.
type Presence struct {
	Name    string
	Missing bool
	Busy    time.Duration
	// Moved of Due bytes have passed to and from the site in a round that is taking its time. Otherwise both are 0.
	Moved, Due int64
}

// Observer follows a job. Its methods are never called concurrently, and must be quick.
type Observer interface {
	// Ring is called a few times a second from the start, with the sites in ring order.
	Ring(sites []Presence)
	// Planned is called before the first cycle, and again after a change of membership.
	Planned(plan Plan)
	// Cycled is called after each cycle. After a recovery, cycles may come again.
	Cycled(progress Progress)
}
