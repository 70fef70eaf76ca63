package site

import (
	"encoding/json"
	"time"

	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// auditVersion is the format version of an audit log's lines.
const auditVersion = 1

// auditLine is one line of JSON in the audit log.
type auditLine struct {
	Version int       `json:"version"`
	Time    time.Time `json:"time"`
	Job     string    `json:"job"`
	// Event is asked, refused, joined, sending or closed.
	Event string `json:"event"`
	// Coordinator is the roster's name for the party that signed the job with CoordinatorKey.
	Coordinator    string         `json:"coordinator,omitempty"`
	CoordinatorKey string         `json:"coordinator_key,omitempty"`
	Sites          []string       `json:"sites,omitempty"`
	Masked         *bool          `json:"masked,omitempty"`
	Problem        *jobspec.Brief `json:"problem,omitempty"`
	Error          string         `json:"error,omitempty"`
	Reply          *jobspec.Reply `json:"reply,omitempty"`
	// Sent has an entry for each operation.
	Sent map[string]*sent `json:"sent,omitempty"`
}

// sent counts what one operation took from the site.
type sent struct {
	Rounds int `json:"rounds"`
	// Summed numbers went into totals, and Forwarded ones to the next site as its point.
	Summed    int `json:"numbers_summed"`
	Forwarded int `json:"numbers_forwarded"`
}

// auditLog records one job. Each kind of message is on disk before the first of it is sent,
// so the log is true even if the worker is killed. With no path it does nothing.
type auditLog struct {
	path, job string
	sent      map[string]*sent
}

func (a *auditLog) asked(job round.Job, brief jobspec.Brief) error {
	a.job = job.ID
	return a.append(auditLine{
		Event: "asked", Coordinator: job.Asker.Name, CoordinatorKey: job.Asker.Key, Sites: job.Sites, Masked: &job.Masked, Problem: &brief,
	})
}

func (a *auditLog) refused(cause error) error {
	return a.append(auditLine{Event: "refused", Error: cause.Error()})
}

func (a *auditLog) joined(reply jobspec.Reply) error {
	return a.append(auditLine{Event: "joined", Reply: &reply})
}

func (a *auditLog) sending(op string, forwarded, summed int) error {
	if a.path == "" {
		return nil
	}
	if total := a.sent[op]; total != nil {
		*total = sent{total.Rounds + 1, total.Summed + summed, total.Forwarded + forwarded}
		return nil
	}
	first := &sent{1, summed, forwarded}
	if err := a.append(auditLine{Event: "sending", Sent: map[string]*sent{op: first}}); err != nil {
		return err
	}
	if a.sent == nil {
		a.sent = map[string]*sent{}
	}
	a.sent[op] = first
	return nil
}

func (a *auditLog) closed() {
	if a.job != "" {
		_ = a.append(auditLine{Event: "closed", Sent: a.sent}) // nothing is left to withhold
	}
}

func (a *auditLog) append(line auditLine) error {
	if a.path == "" {
		return nil
	}
	line.Version, line.Time, line.Job = auditVersion, time.Now().UTC(), a.job
	text, err := json.Marshal(line)
	if err != nil {
		return err
	}
	return appendToAuditLog(a.path, append(text, '\n'))
}
