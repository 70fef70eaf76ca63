package transport

import (
	"context"
	"errors"
	"fmt"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// refuse answers in the clear, so cause says nothing of the site's data.
func (w *worker) refuse(job, cause string) {
	w.port.tell(protocol.Coordinator, protocol.ControlLane, job, protocol.Frame{Kind: protocol.Refuse, Body: []byte(cause)})
	if len(w.refused) >= maxPendingJobs {
		clear(w.refused)
	}
	if !w.refused[job] {
		w.refused[job] = true
		w.Log.Warn("refused a job: "+cause, zap.String("job", job))
		w.closing.Go(func() {
			if err := w.auditRefusal(round.Job{ID: job}, errors.New(cause)); err != nil {
				w.Log.Warn("could not record a refusal", zap.Error(err))
			}
		})
	}
}

// admit counts a job as open, unless too many are.
func (w *worker) admit(job *workerJob) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if job.admitted {
		return nil
	}
	if w.open >= w.MaxJobs {
		w.leaveSilent(w.Timing.Silence)
	}
	switch {
	case w.jobs[job.id] != job:
		return context.Canceled
	case w.open >= w.MaxJobs:
		return fmt.Errorf("the worker is at its limit of %d open jobs; try again when one has ended", w.MaxJobs)
	}
	job.admitted = true
	w.open++
	w.Meter.Jobs(w.open)
	job.log.Info("joined a job")
	return nil
}

// auditRefusal records a job that the worker turns away before the site has been asked.
func (w *worker) auditRefusal(job round.Job, cause error) error {
	if errors.Is(cause, context.Canceled) {
		return nil
	}
	session := w.Site.NewSession()
	defer session.Close()
	if auditor, ok := session.(round.Auditor); ok {
		return auditor.Refused(job, cause)
	}
	return nil
}
