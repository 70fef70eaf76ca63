package driver

// Status says how a run ended.
type Status string

// The statuses. Only the first three are successes.
const (
	Solved      Status = "solved"
	Settled     Status = "settled"
	Completed   Status = "completed"
	Limit       Status = "limit"
	Infeasible  Status = "infeasible"
	Unbounded   Status = "unbounded"
	Diverged    Status = "diverged"
	Interrupted Status = "interrupted"
	SiteLost    Status = "site_lost"
)

// Statuses lists them all.
var Statuses = []Status{Solved, Settled, Completed, Limit, Infeasible, Unbounded, Diverged, Interrupted, SiteLost}

// Succeeded reports whether the run ended as it was asked to.
func (s Status) Succeeded() bool { return s == Solved || s == Settled || s == Completed }
