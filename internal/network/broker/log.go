package broker

import (
	"fmt"
	"strings"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
)

// serverLog passes the NATS server's complaints to zap, and keeps it from ending the process.
type serverLog struct {
	log   *zap.SugaredLogger
	fatal chan string
}

func (l *serverLog) Debugf(string, ...any) {}
func (l *serverLog) Tracef(string, ...any) {}

// Noticef passes on the one notice that an operator needs. The server's line names the client.
func (l *serverLog) Noticef(format string, args ...any) {
	if strings.Contains(format, "Slow Consumer") && !strings.Contains(format, "Recovered") {
		l.log.Warnw("cut off a slow client, which was not reading what it was sent; its link is congested or it is suspended",
			"cause", safetext.Line(fmt.Sprintf(format, args...)))
	}
}

func (l *serverLog) Errorf(format string, args ...any) { l.Warnf(format, args...) }

func (l *serverLog) Warnf(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	if !strings.Contains(line, "authentication error") { // the gate has logged it, with the cause
		l.log.Warn(safetext.Line(line))
	}
}

func (l *serverLog) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Sprintf(format, args...):
	default:
		l.Warnf(format, args...)
	}
}
