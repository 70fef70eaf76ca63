package site

import (
	"errors"

	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// widenOp stands in the audit log for the rounds that send some of a part again.
const widenOp = "masks.widen"

var _ round.Auditor = (*session)(nil)

// Refused implements [round.Auditor].
func (s *session) Refused(job round.Job, cause error) error {
	now, _ := s.site.current() // a broken site file leaves the log where it was
	s.audit.path, s.audit.job = now.spec.Policy.Audit, job.ID
	brief, _ := jobspec.Decode(job.Brief) // the job is refused whatever it asks
	return errors.Join(s.audit.asked(job, brief), s.audit.refused(cause))
}

// Resending implements [round.Auditor].
func (s *session) Resending(numbers int) error { return s.audit.sending(widenOp, 0, numbers) }
