package transport

import "github.com/ringsolve/ringsolve/pkg/protocol"

func (w *worker) tellNamesakes(kind protocol.Kind) {
	if !w.bound() {
		w.port.tell(w.port.self, protocol.ClaimLane, protocol.NoJob, protocol.Frame{Kind: kind, Body: w.claim.id[:]})
	}
}

func (w *worker) receiveClaim(frame protocol.Frame) {
	switch {
	case len(frame.Body) != len(workerID{}):
	case frame.Kind == protocol.Taken:
		w.claim.heard(workerID(frame.Body))
	case frame.Kind == protocol.Claim && w.claim.standing == serving:
		w.claim.asked(workerID(frame.Body), frame.Attempt)
		w.tellNamesakes(protocol.Taken)
	}
}
